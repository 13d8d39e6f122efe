// Each engine on Windows: events, calls, the store, reloading, timeouts and restarts.
import { expect, test } from "vitest";
import { write } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";
import { launch, runOnce } from "./support/command.ts";
import { built } from "./support/folder.ts";

const INI = `
[PLUGINS]
C = c
Cpp = cpp
ChildC = c-too
ChildCpp = cpp-too
[ChildC]
isolation = process
[ChildCpp]
isolation = process
[wasm]
engine = wasmoon`;
const NAMES = ["C", "Cpp", "ChildC", "ChildCpp", "fen.lua", "wasm.lua", "a.js", "b.ts"];

/** On each engine, a plugin that logs `word`, and then the payload of each "greet". */
function everyEngine(word) {
  const init = `plugin_info("${word}"); plugin_on("greet", greet);`;
  const c = cPlugin({ top: "event_handler(greet) { plugin_info(payload); }", init });
  const cpp = cPlugin({
    top: "event_handler(greet) { plugin::info(std::string(payload)); }",
    init,
  });
  const lua = `print("${word}") api.on("greet", function(_, text) print(text) end)`;
  return {
    "plugins/c.c": c,
    "plugins/c-too.c": c,
    "plugins/cpp.cpp": cpp,
    "plugins/cpp-too.cpp": cpp,
    "plugins/lua/fen.lua": lua,
    "plugins/lua/wasm.lua": lua,
    "plugins/js/a.js": `api.info("${word}"); api.on("greet", (_, text) => api.info(text));`,
    "plugins/js/b.ts": `api.info("${word}"); api.on("greet", (_: string, text: string) => api.info(text));`,
  };
}

test("every engine hears events, and reloads when its file changes", async () => {
  const running = launch({ "plugins.ini": INI, ...everyEngine("first") });
  const allSaid = (...words) =>
    expect
      .poll(() => NAMES.map((name) => [name, ...running.said(name)]))
      .toEqual(NAMES.map((name) => [name, ...words]));
  running.type("send greet café 東京");
  await allSaid("first", "café 東京");
  write(running.folder, built(everyEngine("second")));
  await allSaid("first", "café 東京", "second");
  running.type("send greet again");
  await allSaid("first", "café 東京", "second", "again");
  const run = await running.quit();
  expect([run.status, run.stderr, run.errors(), run.warnings()]).toEqual([0, "", [], []]);
});

test("calls nest through every engine, and scripts import their helpers", async () => {
  const relay = (name, next) =>
    cPlugin({
      top: `event_handler(relay) { plugin_result(plugin_call("${next}", payload)); }`,
      init: `plugin_provide("${name}", relay);`,
    });
  const run = await runOnce({
    "plugins.ini":
      "[PLUGINS]\nIn = in\nOut = sub\\out.dll\n[Out]\nisolation = process\n[wasm]\nengine = wasmoon",
    "plugins/in.c": relay("in", "out"),
    "plugins/sub/out.c": relay("out", "wasm"),
    "plugins/lua/fen.lua": 'api.on("ready", function() print(api.call("in", 20)) end)',
    "plugins/lua/wasm/init.lua":
      'local add = require("add") api.provide("wasm", function(n) return api.call("ts", add(n)) end)',
    "plugins/lua/wasm/add.lua": "return function(n) return n + 1 end",
    "plugins/js/typed/index.ts":
      'import { twice } from "./lib/twice.js"; api.provide("ts", twice);',
    "plugins/js/typed/lib/twice.js": "export const twice = (n) => 2 * n;",
  });
  expect([run.errors(), run.said()]).toEqual([[], ["42"]]);
});

test("the store lasts, and a second host is refused", async () => {
  const first = launch({
    "plugins.ini": "[HOST]\nstore = data\\state.db",
    "plugins/lua/a.lua":
      'if api.has("word") then print(api.load("word")) end api.store("word", "café")',
  });
  await first.until("ready");
  const { folder } = first;
  const second = await launch({}, { folder }).ended;
  expect([second.status, second.stderr]).toEqual([
    2,
    expect.stringContaining("another host is using it"),
  ]);
  expect((await first.quit()).status).toBe(0);
  expect((await runOnce({}, { folder })).said()).toEqual(["café"]);
});

test("endless handlers time out, and the host goes on", async () => {
  const lua = 'api.on("spin", function() while true do end end)';
  const run = await runOnce(
    {
      "plugins.ini":
        "[HOST]\ntimeout = 1500ms\nrestart = 0\n[PLUGINS]\nN = n\n[N]\nisolation = process\ntimeout = 3s\n[wasm]\nengine = wasmoon",
      "plugins/n.c": cPlugin({
        top: "event_handler(h) { for (;;); }",
        init: 'plugin_on("spin", h);',
      }),
      "plugins/lua/fen.lua": lua,
      "plugins/lua/wasm.lua": lua,
      "plugins/js/a.js":
        'api.on("spin", () => { for (;;); }); api.on("ping", () => api.info("pong"));',
    },
    { lines: ["send spin", "send ping"] },
  );
  expect(run.errors().filter((error) => error.includes("timed out"))).toEqual(
    ["N", "fen.lua", "wasm.lua", "a.js"].map((name) => expect.stringMatching(`^${name}`)),
  );
  expect([run.status, run.said()]).toEqual([0, ["pong"]]);
});
