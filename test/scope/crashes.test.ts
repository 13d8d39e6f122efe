import { describe, expect, test } from "vitest";
import { launch } from "../support/command.ts";
import { compile } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";

const INI = { "plugins.ini": "[PLUGINS]\nBad = bad" };
const TOOLS = `
  #include <pthread.h>
  #include <stdlib.h>
  #include <string.h>
  #include <sys/wait.h>
  #include <unistd.h>
  int* volatile nowhere;
  int deeper(int n) { volatile char pad[512] = {0}; return n < 0 ? 0 : deeper(n + 1) + pad[0]; }
  void* worker(void* text) { return (char*)text + strlen(text); }`;
const native = (body, top = "") => ({
  ...INI,
  "plugins/bad.c": cPlugin({
    top: `${TOOLS}\n${top}\nevent_handler(h) { ${body} }`,
    init: 'plugin_on("x", h);',
  }),
});
const IN_HANDLER = 'while Bad was in the handler of "x"';

describe.runIf(process.platform === "linux")("a crash in the host's process", () => {
  test.each([
    ["a null pointer", native("*nowhere = 1;"), "SIGSEGV", IN_HANDLER],
    ["endless recursion", native("deeper(0);"), "SIGSEGV", IN_HANDLER],
    [
      "a broken heap",
      native("nowhere = malloc(5000); free(nowhere); free(nowhere);"),
      "SIGABRT",
      IN_HANDLER,
    ],
    [
      "a constructor",
      native("", "__attribute__((constructor)) static void early(void) { abort(); }"),
      "SIGABRT",
      "while Bad was in its preparation",
    ],
    [
      "a thread that a handler waits for",
      native("pthread_t t; pthread_create(&t, NULL, worker, NULL); pthread_join(t, NULL);"),
      "SIGSEGV",
      "in a thread that was running bad.so",
    ],
    [
      "Python",
      { ...INI, "plugins/bad.py": "import api, ctypes\napi.on('x', lambda: ctypes.string_at(0))" },
      "SIGSEGV",
      IN_HANDLER,
    ],
  ])("by %s is named before the end", async (_, files, signal, where) => {
    const running = launch({
      ...files,
      "plugins/lua/sender.lua": 'api.on("ready", function() api.send("x") end)',
    });
    expect((await running.ended).signal).toBe(signal);
    expect(running.errors()).toEqual([`the host crashed with ${signal} ${where}`]);
  });

  test("still ends it, when it comes after the watchdog has gone", async () => {
    const source = cPlugin({
      top: "#include <stdlib.h>\nint* volatile nowhere; static void last(void) { *nowhere = 1; }",
      init: "atexit(last);",
    });
    const library = compile({ "bad.c": source }, ["-Wl,-z,nodelete"]);
    const running = launch({ ...INI, "plugins/bad.so": library }, { args: ["--for", "0"] });
    expect((await running.ended).signal).toBe("SIGSEGV");
  });

  test("is not what a forked child's is", async () => {
    const running = launch(
      native(`int status = 0;
        if (fork() == 0) *nowhere = 1;
        wait(&status);
        plugin_info(WTERMSIG(status) == 11 ? "it crashed" : "it did not");`),
    );
    running.type("send x");
    const run = await running.quit();
    expect([run.status, run.said(), run.errors()]).toEqual([0, ["it crashed"], []]);
  });
});
