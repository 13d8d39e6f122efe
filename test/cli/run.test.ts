import { describe, expect, test } from "vitest";
import { formatText } from "../../src/base/log-format.ts";
import { launch, plugbus, runOnce } from "../support/command.ts";
import { makeFolder, ROOT } from "../support/folder.ts";

const POLITE = {
  "plugins/lua/a.lua": `
    api.on("ready", function() print("up") end)
    api.on("shutdown", function() print("shutdown") end)
    api.on_unload(function() print("unloaded") end)`,
};

test("the example's four languages talk to each other", async () => {
  const running = launch({}, { folder: ROOT, args: ["--strict"] });
  await running.until("fan run 1 begins");
  const run = await running.quit();
  expect(run.said("Smoother")[0]).toMatch(/^\d+\.\d °C$/);
  expect(run.said("Thermostat")[0]).toMatch(/fan on$/);
  expect(run.said("Sensor")).toContain("the fan spins up");
  expect([run.status, run.stderr, run.errors(), run.warnings()]).toEqual([0, "", [], []]);
});

describe("the log", () => {
  test("is text by default, from the working directory, without colour in a pipe", async () => {
    const cwd = makeFolder({
      "plugins/lua/a.lua": 'api.debug("hidden") api.warn("red \\27[31m\\r!\\r\\n[INFO] x\\n")',
    });
    const { stdout, status } = await plugbus(["run", "--for", "0", "--no-watch"], { cwd }).ended;
    expect(stdout).toBe(
      "[WARN] a.lua: red \\x1b[31m\\r!\n    [INFO] x\n[INFO] host: ready: 1 plugin running\n",
    );
    expect(status).toBe(0);
  });

  test("indents the host's traces, and escapes what a plugin put into them", () => {
    const record = { time: 0, level: "ERROR", plugin: "host", message: "failed: \x07\nat here" };
    expect(formatText(record, false)).toBe("[ERROR] host: failed: \\x07\n    at here");
  });

  test("has four fields in JSON, and --level hides lines but not answers", async () => {
    const files = { "plugins/lua/a.lua": 'api.info("hidden") api.error("shown")' };
    const run = await runOnce(files, { args: ["--level", "warn"], lines: ["get k"] });
    const time = expect.stringMatching(/^\d{4}-\d\d-\d\dT/);
    expect(run.records).toEqual([
      { time, level: "ERROR", plugin: "a.lua", message: "shown" },
      { time, level: "INFO", plugin: "host", message: "k is not set" },
    ]);
  });

  test.each([
    ["python/a.py", "for n in range(10000): print(n)"],
    ["lua/a.lua", "for n = 0, 9999 do print(n) end"],
    ["js/a.js", "for (let n = 0; n < 10000; n++) console.log(n)"],
  ])("keeps all of 10,000 lines from %s, in order", async (file, source) => {
    const run = await runOnce({ [`plugins/${file}`]: source });
    expect(run.said()).toEqual(Array.from({ length: 10_000 }, (_, n) => String(n)));
  });
});

describe("the host ends cleanly", () => {
  test.each(["SIGINT", "SIGTERM", "SIGHUP"])("on %s", async (signal) => {
    const running = launch({ ...POLITE, "plugins/python/b.py": "import signal, subprocess" });
    await running.until("up");
    running.child.kill(signal);
    expect((await running.ended).status).toBe(0);
    expect(running.said()).toEqual(["up", "shutdown", "unloaded"]);
  });

  test("on quit, and reads no further", async () => {
    const run = await runOnce(POLITE, { lines: ["quit", "unload a"] });
    expect([run.status, run.said()]).toEqual([0, ["up", "shutdown", "unloaded"]]);
  });

  test("--for after ready, and not at the end of its input", async () => {
    const running = launch(
      {
        "plugins/python/slow.py": `
import api, time
time.sleep(0.5)
api.on("ready", lambda: api.timer(200, lambda: print("still running")))`,
      },
      { args: ["--for", "400ms"] },
    );
    running.child.stdin.end();
    expect([(await running.ended).status, running.said()]).toEqual([0, ["still running"]]);
  });

  test("when nobody reads its output any more", async () => {
    const running = launch({ "plugins/lua/a.lua": 'api.on("tick", print)' });
    await running.until("tick");
    running.child.stdout.destroy();
    expect(await running.ended).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("the exit status", () => {
  const BROKEN = { "plugins/lua/a.lua": "error()" };

  test("is 1 for a failed plugin only under --strict", async () => {
    expect((await runOnce(BROKEN)).status).toBe(0);
    expect((await runOnce(BROKEN, { args: ["--strict"] })).status).toBe(1);
    expect((await runOnce(POLITE, { args: ["--strict"] })).status).toBe(0);
  });

  test.each([
    [[], "Usage"],
    [["rnu"], "Did you mean run?"],
    [["run", "--fast"], "unknown option"],
    [["run", "--for", "soon"], "a duration"],
    [["run", "--log", "xml"], "text, json"],
    [["run", "--level", "loud"], "debug, info"],
    [["run", "one", "two"], "too many"],
    [["run", "no-such-folder"], "does not exist"],
  ])("is 2 for %j", async (args, message) => {
    const { status, stderr } = await plugbus(args).ended;
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  });

  test("is 2 for an unusable plugins.ini, and no plugin runs", async () => {
    const running = launch({ ...POLITE, "plugins.ini": "[a]\nenabled = perhaps" });
    const { status, stderr } = await running.ended;
    expect([status, running.said()]).toEqual([2, []]);
    expect(stderr).toBe('plugbus: plugins.ini:2: enabled must be true or false, not "perhaps"\n');
  });
});

describe("the console", () => {
  const replies = async (files, lines) => {
    const run = await runOnce(files, { lines });
    const ready = run.records.findIndex(({ message }) => message.startsWith("ready:"));
    return run.records.slice(ready + 1).map(({ message }) => message);
  };

  test("sends, sets, gets, unloads and loads", async () => {
    const files = {
      "plugins/lua/a.lua":
        'api.on("say", function(_, text) print(text .. "|" .. api.load("k")) end)',
    };
    const lines = [
      "set k two  words",
      "get k",
      "send say hi there",
      "send say",
      "unload a",
      "send say",
      "load a.lua",
    ];
    expect(await replies(files, lines)).toEqual([
      "k = two  words",
      "hi there|two  words",
      "|two  words",
      "a.lua is unloaded",
      'nothing listens to "say"',
      "a.lua is loaded",
    ]);
  });

  test("calls and reloads", async () => {
    const files = {
      "plugins/js/a.js": 'api.provide("echo", (...all) => all); api.store("k", { n: 1 });',
    };
    const lines = [
      'call echo 1 "two  words" {"a": [3, null]}',
      "call echo bare",
      "call nope",
      "get k",
      "reload a",
    ];
    expect(await replies(files, lines)).toEqual([
      '[1,"two  words",{"a":[3,null]}]',
      "cannot call: bare is not JSON; text goes in double quotes",
      'cannot call: no plugin provides "nope"; the nearest is "echo"',
      'k = {"n":1}',
      "a.js is reloaded",
    ]);
  });

  test("traces matching events, with sender, handlers and nesting", async () => {
    const files = {
      "plugins/lua/a.lua":
        'api.on("t.outer", function() api.send("other") api.send("t.inner", { 1 }) end)',
      "plugins/js/b.js": 'api.on("t.*", (name) => name === "t.inner" && api.stop());',
    };
    expect(
      await replies(files, ["trace t.*", "send t.outer hi", "trace off", "send t.outer"]),
    ).toEqual([
      "tracing t.*; trace off ends it",
      'trace t.outer "hi" from console',
      "trace + a.lua",
      "trace |   t.inner [1] from a.lua",
      "trace |   + b.js",
      "trace |   + stopped by b.js",
      "trace + b.js",
      "tracing is off",
    ]);
  });

  test("shows each plugin's calls, own time, slowest handler, errors and memory", async () => {
    const files = {
      "plugins/lua/sender.lua": 'api.on("go", function() api.send("slow") api.send("bad") end)',
      "plugins/python/sleeper.py":
        "import api, time\napi.on('slow', lambda: time.sleep(0.2))\napi.on('bad', lambda: 1 / 0)",
    };
    const [headings, sleeper, sender] = (await replies(files, ["send go", "stats"]))
      .slice(-3)
      .map((line) => line.split(/ {2,}/));
    expect(headings).toEqual([
      "PLUGIN",
      "CALLS",
      "OWN TIME",
      "SLOWEST HANDLER",
      "ERRORS",
      "MEMORY",
    ]);
    expect(sleeper).toEqual([
      "sleeper.py",
      "2",
      expect.any(String),
      expect.stringMatching(/^slow \d+ ms/),
      "1",
      "-",
    ]);
    expect(sender).toEqual([
      "sender.lua",
      "1",
      expect.any(String),
      expect.stringMatching(/^go /),
      "0",
      expect.stringMatching(/MB$/),
    ]);
    expect(parseFloat(sender[2])).toBeLessThan(parseFloat(sleeper[2]));
  });

  test("lists each plugin with its state", async () => {
    const files = {
      "plugins.ini": "[off]\nenabled = false",
      "plugins/lua/good.lua": 'api.manifest("Good one", "1.2")',
      "plugins/lua/off.lua": "",
      "plugins/js/bad.js": 'throw new Error("boom")',
    };
    expect(await replies(files, ["list"])).toEqual([
      "PLUGIN    LANGUAGE  STATE     ABOUT",
      "good.lua  lua       running   Good one 1.2",
      "off.lua   lua       disabled",
      "bad.js    js        failed    plugins/js/bad.js:1: Error: boom",
    ]);
  });

  test("explains a line that does nothing", async () => {
    expect(await replies({}, ["hello", "", "set k", "unload nobody"])).toEqual([
      expect.stringContaining("no plugin listens to consoleInput; try help"),
      "usage: set [--plugin NAME] KEY TEXT",
      'cannot unload: "nobody" was not found under plugins/',
    ]);
    expect((await replies({}, ["help"])).join()).toContain("send EVENT [TEXT]");
  });

  test("gives every line to the plugins, without a hint", async () => {
    const files = {
      "plugins/lua/a.lua": 'api.on("consoleInput", function(_, line) print(line) end)',
    };
    const lines = [" héllo ", "quit smoking", "set k v"];
    expect(await replies(files, lines)).toEqual([...lines, "quit"]);
  });
});
