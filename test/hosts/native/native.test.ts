import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { ffi } from "../../../src/base/ffi.ts";
import { launch, runOnce } from "../../support/command.ts";
import { compile, LIBRARY, makeFolder, write } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";

const LISTED = { "plugins.ini": "[PLUGINS]\nN = n", "plugins/lua/other.lua": "" };

describe("a library that is no working plugin", () => {
  const INFO = '#include "plugin_api.h"\nmanifest("N", "1")\n';
  test.each([
    [
      "lacks an export",
      { "plugins/n.c": `${INFO}api void plugin_shutdown(void) {}` },
      "does not export plugin_init",
    ],
    [
      "has mangled exports",
      {
        "plugins/n.cpp": `${INFO}bool plugin_init(PluginHost*) { return true; }\nvoid plugin_shutdown() {}`,
      },
      'plugin_init, plugin_shutdown each have a mangled C++ name, which needs extern "C"',
    ],
    [
      "has another ABI version",
      {
        "plugins/n.c": cPlugin({ info: '{"N", "1", 2, 1, {{0, 0}}}', init: 'plugin_info("ran");' }),
      },
      "abi_version is 2, and this host supports ABI version 1",
    ],
    [
      "fails its init",
      {
        "plugins/n.c": cPlugin({
          top: "event_handler(h) {}",
          init: 'plugin_on("x", h); plugin_timer(1, h, true); return false;',
          shutdown: 'plugin_info("shutdown without init");',
        }),
      },
      "plugin_init returned false",
    ],
    [
      "is not a library",
      { [`plugins/n${LIBRARY}`]: "just text ".repeat(20) },
      "the system cannot load it",
    ],
    [
      "needs a missing symbol",
      {
        "plugins/n.c": cPlugin({ top: "void absent_function(void);", init: "absent_function();" }),
      },
      "absent_function",
    ],
    [
      "has no info",
      {
        "plugins/n.c":
          "void* plugin_get_info(void) { return 0; } void plugin_init(void) {} void plugin_shutdown(void) {}",
      },
      "plugin_get_info returned NULL",
    ],
  ])("%s", (_, files, cause) => {
    const run = startHost({ ...LISTED, ...files });
    expect(run.errors()).toEqual([expect.stringMatching(/^N failed to load: /)]);
    expect(run.errors()[0]).toContain(cause);
    expect([run.state("other"), run.said(), run.listened(), run.clock.alarms.size]).toEqual([
      "running",
      [],
      [],
      0,
    ]);
  });
});

test("the priority in its info orders a plugin's handlers", () => {
  const plugin = (priority) =>
    cPlugin({
      info: `{"N", "1", ABI_V1, ${priority}, {{0, 0}}}`,
      top: `event_handler(h) { plugin_info("${priority}"); }`,
      init: 'plugin_on("x", h);',
    });
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nA = a\nB = b.lua\nC = c",
    "plugins/a.c": plugin("PRIORITY_LATER"),
    "plugins/b.lua": 'api.on("x", function() print("script") end)',
    "plugins/c.c": plugin("PRIORITY_FIRST"),
  });
  run.send("x");
  expect(run.said()).toEqual(["PRIORITY_FIRST", "script", "PRIORITY_LATER"]);
});

test("what get_data returns stays valid until that key changes", () => {
  const run = startHost({
    ...LISTED,
    "plugins/n.c": cPlugin({
      top: "static const char* kept;\nevent_handler(h) { plugin_info(kept); }",
      init: `
        char key[16];
        plugin_store("kept", "still here");
        kept = plugin_load("kept");
        for (int i = 0; i < 20000; i++) {
          sprintf(key, "%d", i);
          plugin_store(key, "a value that is read once and then removed");
          plugin_load(key);
          plugin_remove(key);
        }
        plugin_info(kept == plugin_load("kept") ? "same" : "moved");
        plugin_on("x", h);`,
    }),
  });
  gc();
  Array.from({ length: 1000 }, () => Buffer.alloc(8192, "x"));
  run.send("x");
  expect(run.said()).toEqual(["same", "still here"]);
});

test("null arguments are errors or empty text, never a crash", () => {
  const run = startHost({
    ...LISTED,
    "plugins/n.c": cPlugin({
      top: "event_handler(h) { plugin_info(payload); }",
      init: `
        plugin_on("x", NULL); plugin_off(NULL); plugin_timer(1, NULL, false); plugin_on_unload(NULL);
        plugin_store(NULL, "v"); plugin_load(NULL); plugin_load_plugin(NULL);
        plugin_on("x", h); plugin_send("x", NULL); plugin_store("k", NULL); plugin_log(NULL, NULL); plugin_keys(NULL);`,
    }),
  });
  expect(run.errors()).toEqual(
    Array(6).fill(expect.stringMatching(/^N: a call to \w+ failed: .*got nothing/)),
  );
  expect([run.state("N"), run.host.store.get("k"), run.said()]).toEqual(["running", "", ["", ""]]);
});

test("a thread calls the host, and handlers run on the main thread", async () => {
  const run = startHost({
    ...LISTED,
    "plugins/n.c": cPlugin({
      top: `
        #include <pthread.h>
        static pthread_t main_thread, worker;
        event_handler(h) { plugin_info(pthread_equal(pthread_self(), main_thread) ? payload : "wrong thread"); }
        static void* work(void* unused) {
          plugin_store("k", "from the thread");
          plugin_send("x", plugin_load("k"));
          plugin_unload_plugin("N");
          return unused;
        }`,
      init: 'main_thread = pthread_self(); plugin_on("x", h); pthread_create(&worker, NULL, work, NULL);',
      shutdown: 'pthread_join(worker, NULL); plugin_info("joined");',
    }),
  });
  await expect.poll(run.said).toEqual(["from the thread", "joined"]);
});

test("a thread or a destructor that outlives its plugin does no harm", async () => {
  const source = `
    #include <thread>
    #include "plugin_api.h"
    manifest("N", "1")
    static struct Last { ~Last() { plugin::info("too late"); } } last;
    api bool plugin_init(PluginHost* host) {
      sethost(host);
      std::thread([] { for (;;) plugin::send("beat"); }).detach();
      return true;
    }
    api void plugin_shutdown() {}`;
  const lines = Array(5).fill(["unload N", "load N"]).flat();
  const run = await runOnce({ ...LISTED, "plugins/n.cpp": source }, { lines });
  expect([run.status, run.stderr, run.errors(), run.said()]).toEqual([0, "", [], []]);
});

test("unloading gives the callbacks back", () => {
  const run = startHost({ ...LISTED, "plugins/n.c": cPlugin({}) });
  const cycle = (times) => {
    for (let i = 0; i < times; i++) {
      run.unload("N");
      run.load("N");
    }
    return ffi().stats().callbacks;
  };
  const before = cycle(1);
  expect([cycle(500), run.state("N")]).toEqual([before, "running"]);
});

test("the files of one library share the host", () => {
  const library = compile({
    "main.cpp": cPlugin({ top: 'extern "C" void greet(void);', init: "greet();" }),
    "greet.cpp": '#include "plugin_api.h"\nextern "C" void greet(void) { plugin_info("hello"); }',
  });
  expect(startHost({ ...LISTED, [`plugins/n${LIBRARY}`]: library }).said()).toEqual(["hello"]);
});

test("a handler that loads more libraries than are in reserve gets an error, not a crash", async () => {
  const library = compile({ "n.c": cPlugin({}) });
  const libraries = Array.from({ length: 40 }, (_, n) => [`plugins/n${n}${LIBRARY}`, library]);
  const script = "import api\nprint(sum(api.load_plugin(f'n{n}') for n in range(40)))";
  const run = await runOnce(
    { ...Object.fromEntries(libraries), "plugins/python/a.py": script },
    { lines: ["load n39"] },
  );
  expect(Number(run.said()[0])).toBeGreaterThan(30);
  expect(run.errors()[0]).toContain("libraries at a time");
  expect(run.said("host")).toContain(`n39${LIBRARY} is loaded`);
});

test("plugin_shutdown can join a thread that is calling the host, on a reload and at the end", async () => {
  const source = cPlugin({
    top: `
      #include <atomic>
      #include <thread>
      static std::atomic<bool> stopping;
      static std::thread worker;`,
    init: 'worker = std::thread([] { while (!stopping) plugin::send("beat"); plugin::info("thread ends"); });',
    shutdown: 'stopping = true; worker.join(); plugin::info("joined");',
  });
  const running = launch({ ...LISTED, "plugins/n.cpp": source });
  running.type("reload N");
  await running.until("N is reloaded");
  const run = await running.quit();
  expect([run.status, run.said()]).toEqual([0, ["thread ends", "joined", "thread ends", "joined"]]);
});

test("a library finds another beside it by $ORIGIN", () => {
  const folder = makeFolder({
    ...LISTED,
    "plugins/libnear.c": 'const char* word(void) { return "near"; }',
  });
  const source = cPlugin({ top: "const char* word(void);", init: "plugin_info(word());" });
  const flags = ["-Wl,--no-as-needed", `-L${folder}/plugins`, "-lnear", "-Wl,-rpath,$ORIGIN"];
  write(folder, { [`plugins/n${LIBRARY}`]: compile({ "n.c": source }, flags) });
  expect(startHost({}, { folder }).said()).toEqual(["near"]);
});

describe("a start removes the copies that dead hosts have left, and not those of live ones", () => {
  const [dead, live] = [2 ** 31 - 4, process.ppid].map((pid) => `.plugbus-${pid}-0-n${LIBRARY}`);
  const leftIn = (folder) => ({ [`${folder}/${dead}`]: "", [`${folder}/${live}`]: "" });
  const copiesIn = (...folder) =>
    fs.readdirSync(path.join(...folder)).filter((name) => name.startsWith("."));

  test("beside a library, also where an old one's process id is in use again", () => {
    const folder = makeFolder({
      "plugins.ini": "[PLUGINS]\nN = sub/n",
      "plugins/sub/n.c": cPlugin({}),
      ...leftIn("plugins/sub"),
      [`plugins/sub/${live}.old`]: "",
    });
    fs.utimesSync(path.join(folder, `plugins/sub/${live}.old`), 0, 0);
    startHost({}, { folder });
    expect(copiesIn(folder, "plugins/sub")).toEqual([live]);
  });

  test("in plugins/ and the temporary folder, with no library to load", async () => {
    const folder = makeFolder({ ...leftIn("plugins"), ...leftIn("temp") });
    await runOnce({}, { folder, env: { TMPDIR: path.join(folder, "temp") } });
    expect([copiesIn(folder, "plugins"), copiesIn(folder, "temp")]).toEqual([[live], [live]]);
  });
});
