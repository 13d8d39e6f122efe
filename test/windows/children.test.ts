// Plugins with isolation = process, on Windows.
import { expect, test } from "vitest";
import { PRINTED, printedIn, PRINTER } from "../hosts/process/printer.ts";
import { cPlugin } from "../support/native.ts";
import { launch, NODE, runOnce } from "./support/command.ts";
import { copiesIn } from "./support/folder.ts";

const ini = (more = "") => ({
  "plugins.ini": `[PLUGINS]\nP = p\n[P]\nisolation = process\ntimeout = 30s\n${more}`,
});

test.each([
  ["print", []],
  ["crash", [expect.stringContaining("an access violation")]],
])("all that a child writes arrives: %s", async (event, errors) => {
  const files = { ...ini("restart = 0"), "plugins/p.cpp": PRINTER };
  const run = await runOnce(files, { lines: [`send ${event}`] });
  expect([run.errors(), printedIn(run)]).toEqual([errors, PRINTED]);
});

test("a crash is named, the plugin starts again, and stats measures it", async () => {
  const running = launch({
    ...ini(),
    "plugins/p.c": cPlugin({
      top: "event_handler(h) { *(volatile int*)8 = 1; }",
      init: 'plugin_on("x", h); plugin_info("started");',
    }),
  });
  running.type("send x");
  await expect.poll(running.said).toEqual(["started", "started"]);
  running.type("stats");
  const run = await running.quit();
  expect(run.errors()).toEqual([expect.stringMatching(/^P was stopped: .*an access violation/)]);
  expect(run.said("host")).toContainEqual(expect.stringMatching(/^P .* [1-9]\d+\.\d MB$/));
  expect([copiesIn(run.folder, "plugins"), copiesIn(run.folder, "temp")]).toEqual([[], []]);
});

test("large messages and a thread's calls cross the channel both ways", async () => {
  const running = launch({
    ...ini(),
    "plugins/p.cpp": cPlugin({
      top: `
        #include <atomic>
        #include <thread>
        static std::atomic<bool> stopping;
        static std::thread worker;
        event_handler(echo) { plugin_result(payload); }`,
      init: 'plugin_provide("echo", echo); worker = std::thread([] { while (!stopping) plugin::send("beat"); });',
      shutdown: 'stopping = true; worker.join(); plugin::info("joined");',
    }),
    "plugins/js/a.js": `
      let beats = 0;
      api.on("beat", () => ++beats === 100 && api.info("heard"));
      api.on("large", () => api.info(api.call("echo", "é".repeat(1e6))[0].length));`,
  });
  await running.until("heard");
  running.type("send large");
  const run = await running.quit();
  expect([run.errors(), run.said()]).toEqual([[], ["heard", "1000000", "joined"]]);
});

test("Lua and JS run in processes, alone or in a group, and one that hangs starts again", async () => {
  const running = launch({
    "plugins.ini": `[a]\nisolation = process\nengine = wasmoon
      [b]\nisolation = process\ngroup = g\ntimeout = 3s
      [c]\nisolation = process\ngroup = g\ntimeout = 3s`,
    "plugins/lua/a.lua": 'api.provide("echo", function(text) return text end)',
    "plugins/lua/b.lua": 'print(#api.call("echo", ("x"):rep(1000000)))',
    "plugins/js/c.ts": 'api.on("x", (): string => (7n ** (10n ** 8n)).toString());',
  });
  running.type("send x");
  await expect.poll(running.said).toEqual(["1000000", "1000000"]);
  const run = await running.quit();
  expect(run.errors()).toEqual(Array(2).fill(expect.stringContaining("c.ts timed out")));
});

test("plugins that are not trusted answer from their processes, and one that hangs is ended", async () => {
  const running = launch({
    "plugins.ini": `[HOST]\ntrusted = false\ntimeout = 2s
      [PLUGINS]\nfen = a.lua\nwasm = a.lua\nv8 = b.js\n[wasm]\nengine = wasmoon
      [fen.config]\nname = fen\n[wasm.config]\nname = wasm`,
    "plugins/lua/a.lua": `local name = api.config("name")
      api.provide(name .. ".f", function(text) return name .. " has " .. #text end)`,
    "plugins/js/b.js": `api.provide("v8.f", (text) => "v8 has " + text.length);
      api.provide("v8.hang", () => (7n ** 10n ** 8n).toString());`,
  });
  running.type(...["fen", "wasm", "v8"].map((name) => `call ${name}.f "${"x".repeat(200_000)}"`));
  for (const name of ["fen", "wasm", "v8"]) await running.until(`${name} has 200000`);
  running.type("call v8.hang");
  await running.until("v8 was stopped: it timed out");
  expect((await running.quit()).status).toBe(0);
});

test("a command speaks the protocol on descriptor 3", async () => {
  const run = await runOnce({
    "plugins.ini": `[PLUGINS]\nMine = mine.cjs\n[Mine]\ncommand = ${NODE}`,
    "plugins/mine.cjs": `const fs = require("fs"), buffer = Buffer.alloc(999);
      for (let size; (size = fs.readSync(3, buffer)) > 0; ) {
        const [command, id] = [JSON.parse(buffer.toString("utf8", 0, size))].flat();
        if (command === "quit") break;
        const said = command === "start" ? [id, "log", "INFO", "größe"] : { value: 1 };
        fs.writeSync(3, JSON.stringify(said) + "\\n");
      }`,
  });
  expect([run.said(), run.errors()]).toEqual([["größe"], []]);
});
