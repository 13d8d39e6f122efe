import { expect, test } from "vitest";
import { startHost } from "../../support/host.ts";

const start = (source, options = "", others = {}) =>
  startHost({
    "plugins.ini": `[PLUGINS]\na = a.lua\n[a]\nengine = wasmoon\n${options}`,
    "plugins/lua/a.lua": source,
    ...others,
  });

test("the option picks the engine for one plugin, and an edit of it reloads", () => {
  const source = "print(_VERSION, math.maxinteger)";
  const run = start(source, "", { "plugins/lua/b.lua": source });
  run.edit({ "plugins.ini": "[HOST]\nengine = Wasmoon\n[PLUGINS]\na = a.lua" });
  expect(run.said()).toEqual([
    "Lua 5.4\t9223372036854775807",
    "Lua 5.3\t9223372036854775807",
    "Lua 5.4\t9223372036854775807",
  ]);
});

test("large numbers arrive as integers, and one that data cannot hold is refused", () => {
  const run = start(`
    api.store("k", { 1 << 53 })
    print(math.type(api.now()), api.load("k")[1])
    print(select(2, pcall(api.store, "k", { (1 << 53) + 1 })))`);
  expect(run.said()).toEqual([
    "integer\t9007199254740992",
    expect.stringContaining("an integer beyond 2^53"),
  ]);
});

test.each([
  [15_900_000, "running"],
  [16_800_000, "failed"],
])("with a limit of 16,777,216 bytes, a plugin that keeps %i is %s", (bytes, state) => {
  const run = start(`api.on("x", function() kept = ("x"):rep(${bytes}) end)`, "memory = 16MB");
  run.send("x");
  expect(run.state("a")).toBe(state);
});

test("garbage does not count, even with the collector stopped", () => {
  const run = start(
    `collectgarbage("stop") local s = ("x"):rep(1 << 20) for i = 1, 500 do local line = s .. i end print(collectgarbage("count") < 17000)`,
    "memory = 16MB",
  );
  expect([run.said(), run.errors()]).toEqual([["true"], []]);
});

test("memory that runs out in a nested handler costs only that plugin", () => {
  const run = start(
    `api.on("x", function() pcall(api.send, "y") print("goes on") end)
     api.on("z", function() pcall(string.rep, "x", 1 << 30) end)`,
    "memory = 16MB",
    { "plugins/lua/b.lua": 'api.on("y", function() api.send("z") print("b") end)' },
  );
  run.send("x");
  expect([run.state("a"), run.state("b"), run.said()]).toEqual(["failed", "running", ["b"]]);
  expect(run.errors()).toEqual([expect.stringContaining("a was stopped: it ran out of memory")]);
});

const SPIN = "function() while true do end end";
test.each([
  `local x <close> = setmetatable({}, { __close = ${SPIN} }) while true do end`,
  `coroutine.wrap(function() local x <close> = setmetatable({}, { __close = ${SPIN} }) while true do end end)()`,
  `setmetatable({}, { __gc = ${SPIN} }) while true do collectgarbage() end`,
  `local m = { __gc = false } setmetatable({}, m) m.__gc = ${SPIN} while true do collectgarbage() end`,
])("the time limit stops %s", (source) => {
  const run = start(`api.on("x", function() ${source} end)`, "timeout = 100ms");
  run.send("x");
  expect(run.errors()).toEqual([expect.stringContaining("timed out after 100ms")]);
});

test.each([
  "local function down() return ('x'):gsub('.', down) end down()",
  "local function down() assert(pcall(down)) end down()",
  "local function down() coroutine.wrap(down)() end down()",
  "assert(load(('('):rep(1e5)))",
])("%s overflows C's stack, which is an ordinary error", (source) => {
  const run = start(`api.on("x", function() ${source} end) api.on("y", print)`);
  run.send("x");
  run.send("y");
  expect([run.errors(), run.said()]).toEqual([[expect.stringContaining("overflow")], ["y\t"]]);
});
