import { describe, expect, test } from "vitest";
import { launch } from "../support/command.ts";
import { cPlugin } from "../support/native.ts";

const ini = (timeout) => ({
  "plugins.ini": `[HOST]\ntimeout = ${timeout}\n[PLUGINS]\nSlow = slow`,
});
const native = (parts) => ({
  "plugins/slow.cpp": cPlugin({
    ...parts,
    top: `#include <unistd.h>\n#include <thread>\n${parts.top ?? ""}`,
  }),
});
const HANGING = {
  native: native({
    top: 'event_handler(h) { plugin_info("in"); for (;;) pause(); }',
    init: 'plugin_on("x", h);',
  }),
  "a blocked C call in Python": {
    "plugins/slow.py": "import api\napi.on('x', lambda: (print('in'), sum(range(10**15))))",
  },
  "one long built-in of JS": {
    "plugins/slow.js": 'api.on("x", () => { console.log("in"); (7n ** 10n ** 8n).toString(); });',
  },
};
const SENDER = { "plugins/js/sender.js": 'api.on("go", () => api.send("x"));' };

describe.each(Object.keys(HANGING))("%s", (kind) => {
  test("is named while it hangs, and SIGTERM still ends the host", async () => {
    const running = launch({ ...ini("100ms"), ...HANGING[kind], ...SENDER });
    running.type("send go");
    await running.until("hangs");
    expect(running.errors()).toEqual([expect.stringMatching(/^Slow hangs in the handler of "x"/)]);
    running.child.kill("SIGTERM");
    expect((await running.ended).status).toBe(143);
  });
});

test("with no timeout, a signal ends a hanging host too, and names the plugin", async () => {
  const running = launch({ ...ini(0), ...HANGING.native });
  running.type("send x");
  await running.until(/^in$/m);
  running.child.kill("SIGINT");
  expect((await running.ended).status).toBe(130);
  expect(running.errors()).toEqual([
    expect.stringContaining('as Slow is stuck in the handler of "x"'),
  ]);
});

test("a signal during a handler that can be stopped ends the host cleanly", async () => {
  const running = launch({
    ...ini("3s"),
    "plugins/slow.lua":
      'api.on("x", function() print("in") while true do end end) api.on_unload(function() print("bye") end)',
  });
  running.type("send x");
  await running.until(/^in$/m);
  running.child.kill("SIGTERM");
  expect([(await running.ended).status, running.said()]).toEqual([0, ["in", "bye"]]);
});

test.each([
  ["loading", { init: "for (;;) pause();" }],
  ["its shutdown", { shutdown: "for (;;) pause();" }],
])("a native plugin that hangs in %s is named", async (activity, parts) => {
  const running = launch({ ...ini("100ms"), ...native(parts) }, { args: ["--for", "0"] });
  await running.until(`Slow hangs in ${activity}`);
});

test("a plugin_shutdown that waits for an endless thread is left behind", async () => {
  const running = launch({
    ...ini("100ms"),
    ...native({
      top: "static std::thread* t;",
      init: "t = new std::thread([] { for (;;) pause(); });",
      shutdown: "t->join();",
    }),
  });
  const run = await running.quit();
  expect([run.status, run.errors()]).toEqual([
    0,
    [expect.stringContaining("Slow hangs in its shutdown")],
  ]);
});

test("a native handler that comes back late has timed out, and three of them stop the plugin", async () => {
  const running = launch({
    ...ini("20ms"),
    ...native({ top: "event_handler(h) { usleep(60000); }", init: 'plugin_on("x", h);' }),
  });
  running.type("send x", "send x", "send x");
  await running.until("Slow was stopped: it timed out 3 times in a row");
});

test("a slow reader of the log does not count against a plugin", async () => {
  const running = launch({
    ...ini("500ms"),
    "plugins/slow.lua":
      'local line = ("x"):rep(100000) api.on("x", function() for _ = 1, 20 do print(line) end print("done") end)',
  });
  await running.until("ready");
  running.child.stdout.pause();
  running.type("send x");
  // The reader's absence is what is under test, so it lasts a set time.
  setTimeout(() => running.child.stdout.resume(), 1000);
  await running.until("done");
  expect((await running.quit()).errors()).toEqual([]);
});

test.runIf(process.platform === "linux")(
  "a host that is busy with JS survives a suspension",
  async () => {
    const timeout = 8000;
    const running = launch({
      "plugins.ini": `[HOST]\ntimeout = ${timeout}`,
      "plugins/js/a.js": `
      api.on("x", () => {});
      api.on("ping", () => console.log("alive"));
      api.on("flood", () => { for (let i = 0; i < 100_000; i++) api.send("x"); console.log("sent"); });`,
    });
    await running.until("ready");
    running.type("send flood");
    await running.until("sent");
    running.child.kill("SIGSTOP");
    // The suspension is what is under test: it has to outlast the timeout.
    await new Promise((resolve) => setTimeout(resolve, timeout));
    running.child.kill("SIGCONT");
    running.type("send ping");
    await running.until("alive");
    expect((await running.quit()).status).toBe(0);
  },
);
