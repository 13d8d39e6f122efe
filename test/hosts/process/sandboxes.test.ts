// Lua and JS plugins in child processes: what goes wrong there stays there.
import { once } from "node:events";
import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { runOnce } from "../../support/command.ts";
import { startHost } from "../../support/host.ts";
import { megabytesOf, sandboxesOf } from "./children.ts";

/** plugins.ini for isolated plugins, from the further options of each. */
const ini = (plugins) => ({
  "plugins.ini": Object.entries(plugins)
    .map(([name, options]) => `[${name}]\nisolation = process\n${options}`)
    .join("\n"),
});
const ENGINES = [
  { engine: "fengari", language: "lua", option: "engine = fengari" },
  { engine: "wasmoon", language: "lua", option: "engine = wasmoon" },
  { engine: "js", language: "js", option: "" },
];
const handler = (language, code, name = "a") => ({
  [`plugins/${language}/${name}.${language}`]:
    language === "js" ? `api.on("x", () => { ${code} });` : `api.on("x", function() ${code} end)`,
});
const COUNTER = 'local n = 0 api.on("count", function() n = n + 1 print(n) end)';
const HANG = "(7n ** 10n ** 8n).toString()";

test.each([HANG, "Object.assign([1], { length: 4e9 }).reverse()"])(
  "a hang in %s ends the process, and the plugin starts again",
  (code) => {
    const run = startHost({ ...ini({ a: "timeout = 500ms" }), ...handler("js", code) });
    run.send("x");
    expect(run.errors()).toEqual([
      expect.stringMatching(/^a.js was stopped: it timed out in the handler of "x".*SIGKILL/),
    ]);
    run.clock.advance(250);
    run.host.lifecycle.settle();
    expect(run.state("a")).toBe("running");
  },
);

test("V8 running out of memory costs the process, and the plugin starts again", () => {
  const run = startHost({
    ...ini({ a: "memory = 32MB\ntimeout = 0" }),
    ...handler("js", "Array(14).fill('x'.repeat(1e7)).join('').split('x')"),
  });
  run.send("x");
  expect(run.errors()).toEqual([expect.stringMatching(/^a.js was stopped: it crashed/)]);
  run.clock.advance(250);
  run.host.lifecycle.settle();
  expect(run.state("a")).toBe("running");
});

describe.each(ENGINES)("in a group, on $engine", ({ language, option }) => {
  const startBeside = (files, options = "memory = 16MB\ntimeout = 0") =>
    startHost({
      ...ini({ a: `group = g\n${option}\n${options}`, b: "group = g" }),
      "plugins/lua/b.lua": COUNTER,
      ...files,
    });
  const HOARD = {
    lua: "local t = {} while true do t[#t + 1] = ('x'):rep(100000) end",
    js: "for (const all = []; ; ) all.push(new Array(1e5).fill(1));",
  }[language];

  test("running out of memory costs only that plugin, while loading too", () => {
    const run = startBeside(handler(language, HOARD));
    run.send("count");
    run.send("x");
    run.edit({ [`plugins/${language}/a.${language}`]: HOARD });
    run.send("count");
    const cause = "it ran out of memory (the option memory is 16 MB)";
    expect(run.errors()).toEqual([
      `a.${language} was stopped: ${cause}`,
      expect.stringMatching(/^a.\w+ failed to load: .*it ran out of memory/),
    ]);
    expect(run.said()).toEqual(["1", "2"]);
  });

  test("what it holds and what it stores share one limit", () => {
    const code = {
      lua: `kept = {} for i = 1, 10 do kept[i] = ('y'):rep(1000000) end
        for i = 1, 10 do api.store('k' .. i, ('x'):rep(1000000)) end`,
      js: `globalThis.kept = new Uint8Array(1e7);
        for (let i = 0; i < 10; i++) api.store('k' + i, 'x'.repeat(1e6));`,
    }[language];
    const run = startBeside(handler(language, code));
    run.send("x");
    expect(run.errors().at(-1)).toMatch(/was stopped: it ran out of memory .* in the store/);
    expect(run.state("b")).toBe("running");
  });

  test("a loop is stopped at its line in an errand, and the process lives on", () => {
    const spin = { lua: "while true do end", js: "for (;;);" }[language];
    const run = startBeside(handler(language, spin), "trusted = false\nhears = x\ntimeout = 200ms");
    for (const event of ["count", "x", "count"]) run.send(event);
    expect(run.errors()).toEqual([expect.stringContaining(":1: it timed out after 200ms")]);
    expect(run.said()).toEqual(["1", "2"]);
  });

  test.runIf(process.platform === "linux")("reloads free the plugin, and spare the rest", () => {
    const code = { lua: "kept = ('x'):rep(8000000)", js: "globalThis.kept = Array(1e6).fill(1.5)" };
    const run = startBeside({ [`plugins/${language}/a.${language}`]: code[language] }, "");
    run.send("count");
    for (let round = 0; round < 30; round++) run.reload("a");
    run.send("count");
    expect([run.errors(), run.said()]).toEqual([[], ["1", "2"]]);
    // Kept, they would take over 240 MB, and Node itself 40.
    expect(sandboxesOf().map((pid) => megabytesOf(pid) < 200)).toEqual([true]);
  });
});

test("a group restarts together, and other processes are untouched", () => {
  const run = startHost({
    ...ini({ a: "group = g\ntimeout = 500ms", b: "group = g", c: "group = none" }),
    ...handler("js", HANG),
    "plugins/lua/b.lua": COUNTER,
    "plugins/lua/c.lua": COUNTER,
  });
  run.send("count");
  run.send("x");
  expect(["a", "b", "c"].map(run.state)).toEqual(["failed", "failed", "running"]);
  run.clock.advance(250);
  run.host.lifecycle.settle();
  run.send("count");
  expect([run.state("a"), run.said("b.lua"), run.said("c.lua")]).toEqual([
    "running",
    ["1", "1"],
    ["1", "2"],
  ]);
});

test("a line that Lua has begun is printed once, at the latest when it unloads", () => {
  const run = startHost({
    ...ini({ a: "" }),
    "plugins/lua/a.lua": `io.write("one") api.on("x", function() print(" line") end)
      api.on_unload(function() io.write("last") end)`,
  });
  run.send("x");
  run.unload("a");
  expect(run.said()).toEqual(["one line", "last"]);
});

test("a top level that fails after a wait has failed to load, at its line", () => {
  const run = startHost({
    ...ini({ a: "" }),
    "plugins/js/a.ts": "type T = 1;\n\nawait api.sleep(5);\nthrow new Error('late');",
  });
  run.clock.advance(5);
  run.host.lifecycle.settle();
  expect(run.errors()).toEqual([
    expect.stringMatching(/^a.ts failed to load: plugins\/js\/a.ts:4: Error: late\n.*at /),
  ]);
});

test("TypeScript, JSON, packages, resources and fetch work from a child", async () => {
  const server = createServer((_, response) => response.end("fetched")).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const place = `127.0.0.1:${server.address().port}`;
  const run = startHost({
    ...ini({ a: `net = ${place}` }),
    "plugins/js/a/index.ts": `
      import { word } from "./helper.js";
      import data from "./data.json";
      import { packed } from "pack";
      const response: Response = await fetch("http://${place}/");
      console.log(word, data.n, packed, api.resource("note.txt"), await response.text());
      console.log(crypto.randomUUID().length);`,
    "plugins/js/a/helper.ts": 'export const word: string = "typed";',
    "plugins/js/a/data.json": '{ "n": 1 }',
    "plugins/js/a/note.txt": "noted",
    "plugins/js/a/node_modules/pack/package.json": "{}",
    "plugins/js/a/node_modules/pack/index.js": 'exports.packed = "packed";',
  });
  expect(run.errors()).toEqual([]);
  await expect.poll(run.said).toEqual(["typed 1 packed noted fetched", "36"]);
});

test("without a socket, large messages cross too; time zone and locale are the host's", async () => {
  const files = {
    ...ini({ a: "", b: "" }),
    "plugins/lua/a.lua": 'api.provide("echo", function(text) return text end)',
    "plugins/js/b.js": `console.log(api.call("echo", "é".repeat(1e6)).length,
      new Date(0).getHours(), (1.5).toLocaleString());`,
  };
  const env = { PLUGBUS_RELAY: "1", TZ: "Asia/Tokyo", LC_ALL: "de_DE.UTF-8" };
  const run = await runOnce(files, { env });
  expect([run.errors(), run.said()]).toEqual([[], ["1000000 9 1,5"]]);
});
