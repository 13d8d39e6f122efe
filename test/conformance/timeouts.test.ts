import { expect, test } from "vitest";
import { SCRIPT_ENGINES } from "./engines.ts";
import { api, fn, result, show, verbatim } from "./program.ts";
import { onEach } from "./suite.ts";

const QUICK = "[HOST]\ntimeout = 150ms";
const SPIN = {
  python: "while True: pass",
  lua: "while true do end",
  js: "for (;;);",
  java: "while (api != null);",
};
const STUBBORN = {
  python: [
    "while True: api.load('k')",
    "while True: print(end='')",
    "import logging\n  while True: logging.debug('below the level')",
    "import time; time.sleep(3600)",
    "import threading; threading.Event().wait()",
    "import re; re.match('(a*)*b', 'a' * 99)",
    "while True:\n    try:\n      while True: pass\n    except Exception: pass",
    "while True:\n    try:\n      while True: pass\n    except BaseException: pass",
  ],
  lua: [
    "while true do api.load('k') end",
    "while true do pcall(function() while true do end end) end",
    "while true do xpcall(function() while true do end end, function() while true do end end) end",
    "xpcall(error, function() while true do end end)",
    "coroutine.wrap(function() while true do end end)()",
    "while true do coroutine.resume(coroutine.create(function() while true do end end)) end",
    "error(setmetatable({}, { __tostring = function() while true do end end }))",
    "local function f(n) for _ = 1, n do coroutine.resume(coroutine.create(f), n - 1) end end f(20)",
    "table.sort({ 1, 2, 3 }, function() while true do end end)",
  ],
  js: [
    "for (;;) api.load('k');",
    "for (;;) try { for (;;) api.now(); } catch {}",
    "Promise.resolve().then(() => { for (;;); })",
    "(async () => { for (;;) await null; })()",
    "/(a*)*b/.test('a'.repeat(99))",
    "throw { get boom() { for (;;); } }",
  ],
  java: [
    'do api.load("k"); while (api != null)',
    "for (int i = 0; i < 1; ) for (var each : list(1)) {}",
    "while (api != null) try { for (;;) {} } catch (Throwable e) {}",
    "Thread.sleep(3_600_000)",
    "new java.util.concurrent.CountDownLatch(1).await()",
    "while (api != null) try { Thread.sleep(3_600_000); } catch (InterruptedException e) {}",
  ],
};

onEach(SCRIPT_ENGINES, ({ engine, start, placeOf }) => {
  const spin = verbatim(SPIN[engine.language]);
  const spinner = (statement = spin) => ({
    spin: [statement],
    fine: [show("fine")],
    cleanup: [show("cleaned")],
    main: [api.on("spin", fn.spin), api.on("fine", fn.fine), api.on_unload(fn.cleanup)],
  });

  test("a runaway handler is stopped at its line, and is blamed instead of the sender", () => {
    const a = spinner();
    const run = start(
      {
        a,
        b: {
          go: [api.send("spin"), api.send("spin"), show("b goes on")],
          main: [api.on("go", fn.go)],
        },
      },
      QUICK,
    );
    run.send("go");
    run.send("fine");
    const place = placeOf("a", a, SPIN[engine.language]);
    expect(run.errors()[0]).toContain(
      `a: the handler of "spin" failed: ${place}: it timed out after 150ms`,
    );
    expect(run.errors().filter((error) => !error.startsWith("a: "))).toEqual([]);
    expect(run.said()).toEqual(["b goes on", "fine"]);
  });

  test.each(STUBBORN[engine.language])("the limit stops %j", (source) => {
    const run = start({ a: spinner(verbatim(source)) }, QUICK);
    run.send("spin");
    run.send("fine");
    expect([run.errors(), run.said()]).toEqual([
      [expect.stringContaining("timed out after 150ms")],
      ["fine"],
    ]);
  });

  test("a runaway load gets six times as long, fails, and is not started again", () => {
    const run = start(
      { a: { main: [api.on("x", verbatim("show")), spin] }, b: { main: [show("b runs")] } },
      QUICK,
    );
    run.clock.advance(60_000);
    expect(run.errors()).toEqual([
      expect.stringMatching(/^a failed to load: .*timed out after 900ms/),
    ]);
    expect([run.said(), run.listened()]).toEqual([["b runs"], []]);
  });

  test("a runaway provider is an error in its caller, and a runaway on_unload ends too", () => {
    const run = start(
      {
        a: {
          served: [spin, result("never")],
          cleanup: [spin],
          main: [api.provide("f", fn.served), api.on_unload(fn.cleanup)],
        },
      },
      QUICK,
    );
    expect(() => run.host.functions.call("test", "f", ["", ""])).toThrow(
      /"f" of a failed for test: .*timed out/,
    );
    run.unload("a");
    expect([run.state("a"), run.errors()]).toEqual([
      "unloaded",
      [expect.stringMatching(/on_unload .*timed out/)],
    ]);
  });

  test("three timeouts in a row stop the plugin, which is announced and started again", () => {
    const watcher = {
      heard: [show(verbatim("payload"))],
      main: [api.on("pluginFailed", fn.heard)],
    };
    const run = start({ a: spinner(), watcher }, "[a]\ntimeout = 150ms");
    for (const event of ["spin", "spin", "fine", "spin", "spin"]) run.send(event);
    expect(run.state("a")).toBe("running");
    run.send("spin");
    expect([run.state("a"), run.said()]).toEqual(["failed", ["fine", "cleaned", "a"]]);
    run.host.printList();
    expect(run.said("host").at(-2)).toMatch(
      /^a .* failed +it timed out 3 times in a row.*; restart 1 of 3/,
    );
    run.clock.advance(250);
    expect(run.state("a")).toBe("running");
  });
});
