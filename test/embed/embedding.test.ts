import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import * as plugbus from "../../src/embed/index.ts";
import { makeFolder, ROOT } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";
import { transcript } from "../support/transcript.ts";

function embed(files, options = {}) {
  const records = [];
  const host = plugbus.createHost({
    folder: makeFolder(files),
    log: (record) => records.push(record),
    ...options,
  });
  onTestFinished(host.close);
  return { host, ...transcript(records) };
}

test("the package exports two functions", () => {
  expect(Object.keys(plugbus).sort()).toEqual(["createHost", "createManualClock"]);
});

test("a program has the operations of a plugin, from before the plugins load", async () => {
  const script = `
    api.send("early", { n = api.call("double", 2) })
    api.provide("fail", function() error("boom") end)
    api.on("x", function() print("not stopped") end)`;
  const { host, said, errors } = embed({ "plugins/lua/a.lua": script }, { start: false });
  const heard = [];
  host.provide("double", (n) => n * 2);
  const handler = host.on("early", (_, data) => heard.push(data));
  host.on("x", () => host.stop(), { priority: 0 });
  host.on("bad", () => null.x);
  host.onUnload(() => heard.push("closing"));
  host.start();
  host.store("k", { list: [1] });
  expect([host.send("x"), host.off(handler), host.load("k"), host.keys()]).toEqual([
    false,
    true,
    { list: [1] },
    ["k"],
  ]);
  expect(() => host.call("fail")).toThrow('"fail" of a.lua failed for program');
  expect(() => host.send("x", new Map())).toThrow("must be text or data");
  host.send("bad");
  await host.close();
  expect([heard, said(), errors()]).toEqual([
    [{ n: 4 }, "closing"],
    [],
    [expect.stringMatching(/^program: [^]*embedding.test.ts/)],
  ]);
  expect(() => host.send("x")).toThrow("unloaded");
});

test("options take the place of plugins.ini, under the same rules", () => {
  const files = {
    "plugins.ini": "not ini at all\n[",
    "plugins/a.lua": 'print(api.config("word"), api.call("M.add", 1, 2))',
    "plugins/m.c": "int add(int a, int b) { return a + b; }",
    "plugins/lua/unlisted.lua": 'print("found")',
  };
  const plugins = {
    A: { file: "a.lua", requires: ["M"], config: { word: '"two\nlines" ; #' } },
    M: { file: "m", functions: { add: "int add(int, int)" } },
  };
  expect(embed(files, { plugins, discover: false }).said()).toEqual(['"two', 'lines" ; #\t3']);
  expect(embed(files, { settings: { watch: false } }).said()).toEqual(["found"]);
  expect(() => embed(files, { settings: { tick: "fast" } })).toThrow("settings: tick must be");
  expect(() => embed({}, { plugin: {} })).toThrow('unknown option "plugin"');
});

test("a program loads, reloads and unloads plugins", () => {
  const { host, said } = embed({ "plugins/a.lua": 'print("up")', "plugins/bad.lua": "x = = 1" });
  expect([
    host.loadPlugin("a"),
    host.reloadPlugin("a"),
    host.unloadPlugin("a"),
    host.loadPlugin("bad"),
  ]).toEqual([true, true, true, false]);
  expect([said(), host.plugins()]).toEqual([
    ["up", "up"],
    [
      { name: "a.lua", state: "unloaded" },
      { name: "bad.lua", state: "failed", failure: expect.stringContaining("bad.lua:1") },
    ],
  ]);
});

test("a program's adapter gets the same operations, and its plugins are cleaned up", () => {
  const steps = [];
  const adapter = {
    language: "reply",
    extensions: [".reply"],
    prepare: ({ text }) => ({
      start: (api) => api.on("ping", () => api.info(text)),
      dispose: () => steps.push("disposed"),
    }),
  };
  const { host, said } = embed({ "plugins/reply/a.reply": "pong" }, { adapters: [adapter] });
  host.send("ping");
  host.unloadPlugin("a");
  host.send("ping");
  expect([said("a.reply"), steps]).toEqual([["pong"], ["disposed"]]);
});

const COUNTERS = {
  "plugins.ini": "[PLUGINS]\nN = n",
  "plugins/n.c": cPlugin({
    top: 'static char n[] = "0"; event_handler(h) { n[0]++; plugin_store("c", n); }',
    init: "plugin_timer(2000, h, true);",
  }),
  "plugins/python/a.py":
    "import api, b\napi.timer(2000, lambda: (b.seen.append(1), api.store('python', len(b.seen))), True)",
  "plugins/python/b.py": "seen = []",
  "plugins/lua/l.lua":
    'local n = 0 api.timer(2000, function() n = n + 1 api.store("lua", n) end, true)',
  "plugins/js/j.js":
    'let n = 0; setInterval(() => api.store("js", ++n), 2000); const spin = () => setTimeout(spin); spin();',
};

test("two hosts on one folder do not see each other, and a manual clock drives every language", () => {
  const folder = makeFolder(COUNTERS);
  const clocks = [0, 0].map(plugbus.createManualClock);
  const hosts = clocks.map((clock) => embed({}, { folder, clock }).host);
  clocks[0].advance(5000);
  clocks[1].advance(2000);
  expect(
    hosts.map((host) => [host.now(), ...["c", "python", "lua", "js"].map((key) => host.load(key))]),
  ).toEqual([
    [5000, "2", 2, 2, 2],
    [2000, "1", 1, 1, 1],
  ]);
});

const program = (folder, body) => [
  "--input-type=module",
  "-e",
  `import { createHost } from "plugbus"; const host = createHost({ folder: ${JSON.stringify(folder)}, level: "WARN" }); ${body}`,
];
const EVERY_ENGINE = {
  ...COUNTERS,
  "plugins.ini": "[HOST]\nstore = s.db\n[PLUGINS]\nN = n\n[p]\nisolation = process",
  "plugins/python/p.py": "",
  "plugins/js/t.ts": "",
};

test("after close the process exits by itself, with its input, signals and exit code untouched", () => {
  const body = `
    process.exitCode = 7;
    await host.close();
    console.log(["SIGINT", "SIGTERM"].map((signal) => process.listenerCount(signal)).join());
    for await (const chunk of process.stdin) console.log(String(chunk));`;
  const result = spawnSync(process.execPath, program(makeFolder(EVERY_ENGINE), body), {
    cwd: ROOT,
    input: "typed",
    encoding: "utf8",
    timeout: 30_000,
  });
  expect(result).toMatchObject({ status: 7, stdout: "0,0\ntyped\n", stderr: "" });
});

test("SIGINT does to a program what it would without a host", async () => {
  const child = spawn(process.execPath, program(makeFolder(EVERY_ENGINE), 'console.log("up")'), {
    cwd: ROOT,
  });
  onTestFinished(() => child.kill("SIGKILL"));
  await once(child.stdout, "data");
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
});

test("the folder may be a URL, the level has any case, and nonsense is refused", async () => {
  const folder = makeFolder({ "plugins/lua/a.lua": 'api.info("quiet") api.warn("loud")' });
  const messages = [];
  const log = ({ message }) => messages.push(message);
  await plugbus.createHost({ folder: pathToFileURL(folder), level: "warn", log }).close();
  expect(messages).toEqual(["loud"]);
  expect(() => plugbus.createHost({ folder, level: "loudest" })).toThrow(
    "the level must be one of",
  );
  expect(() => plugbus.createManualClock(new Date())).toThrow("expected milliseconds");
});

test("options that an operation does not take are an error, in a program and in a script", () => {
  const { host, errors } = embed({
    "plugins/lua/_a.lua": "",
    "plugins/lua/b.lua": 'api.store("k", "v", { ttl = 5 })',
  });
  expect(errors()).toEqual([
    expect.stringContaining('store: it takes no options, but got {"ttl":5}'),
  ]);
  expect(() => host.loadPlugin("_a", { timeout: 1 })).toThrow("load_plugin: it takes no options");
  expect(() => host.reloadPlugin("b", { timeout: 1 })).toThrow("it takes no options");
  expect([host.has("k"), ["_a"].map(host.loadPlugin)]).toEqual([false, [true]]);
});
