import { describe, expect, test } from "vitest";
import { toValue } from "../../src/base/values.ts";
import { startHost } from "../support/host.ts";

const small = (engine) => ({
  "plugins.ini": `[HOST]\nmemory = 16MB\ntimeout = 0\n${engine === "js" ? "" : `engine = ${engine}`}`,
});
const LUA_ENGINES = ["fengari", "wasmoon"];
const languageOf = (engine) => (engine === "js" ? "js" : "lua");
const onEachEngine = (cases) =>
  cases.flatMap(([language, code]) =>
    (language === "lua" ? LUA_ENGINES : [language]).map((engine) => [engine, code]),
  );
const WRAP = {
  lua: (code) => `api.on("x", function() ${code} end)`,
  js: (code) => `api.on("x", () => { ${code} });`,
};
const start = (engine, code, language = languageOf(engine)) =>
  startHost({
    ...small(engine),
    [`plugins/${language}/a.${language}`]: WRAP[language](code),
    "plugins/js/witness.js": 'api.on("x", () => console.log("heard"));',
  });

describe("a plugin that hoards is stopped, and the others go on", () => {
  test.each(
    onEachEngine([
      ["lua", "local t = {} for i = 1, math.huge do t[#t + 1] = i end"],
      ["lua", "local t while true do t = { t } end"],
      ["lua", "local t = {} while true do t[#t + 1] = ('x'):rep(100000) end"],
      ["lua", "local s = ('x'):rep(2000000000)"],
      ["lua", "local s = 'x' while true do s = s .. s end"],
      ["lua", "local s = ('x'):rep(5000) s:gsub('.', s)"],
      ["lua", "local f while true do local g = f f = function() return g end end"],
      ["lua", "local t = {} while true do t[#t + 1] = coroutine.create(print) end"],
      [
        "lua",
        "local t = {} while true do pcall(function() t[#t + 1] = ('x'):rep(1000000) end) end",
      ],
      ["lua", "for i = 1, math.huge do api.store('k' .. i, ('x'):rep(100000)) end"],
      ["js", "for (const all = []; ; ) all.push(new Array(1e5).fill(1));"],
      ["js", "for (let chain = {}; ; ) chain = { chain };"],
      ["js", "for (let i = 0; ; i++) api.store(`k${i}`, 'x'.repeat(1e5));"],
      ["js", "for (const all = []; ; ) all.push(new Uint8Array(1e6));"],
      ["js", "'x'.repeat(4e8).split('');"],
      ["js", "new Array(1e9).fill(0);"],
      ["js", "Array.from({ length: 1e9 });"],
      ["js", "const all = new Map(); for (let i = 0; ; i++) all.set(i, i);"],
      ["js", "for (let text = 'x'; ; text += text) text.indexOf('y');"],
      ["js", "globalThis.kept = []; for (let i = 0; i < 1e6; i++) kept.push({ i });"],
    ]),
  )("%s: %s", (engine, code) => {
    const run = start(engine, code);
    run.send("x");
    expect([run.state("a"), run.said()]).toEqual(["failed", ["heard"]]);
    expect(run.errors().at(-1)).toContain(
      `a.${languageOf(engine)} was stopped: it ran out of memory (the option memory is 16 MB`,
    );
  });
});

describe("garbage, and values that are replaced or removed, do not count", () => {
  test.each(
    onEachEngine([
      [
        "lua",
        "for i = 1, 300 do local s = ('x'):rep(500000) end for i = 1, 200000 do local t = { i } end",
      ],
      [
        "lua",
        "local s = ('x'):rep(1000000) for i = 1, 50 do api.store('k', s) api.store('k' .. i, s) api.remove('k' .. i) end",
      ],
      ["js", "for (let i = 0; i < 300; i++) globalThis.kept = new Array(2e5).fill(i);"],
      ["js", "for (let i = 0; i < 200; i++) api.store('k', String(i).repeat(3e5));"],
    ]),
  )("%s: %s", (engine, code) => {
    const run = start(engine, code);
    run.send("x");
    expect([run.state("a"), run.errors()]).toEqual(["running", []]);
  });
});

test.each(LUA_ENGINES)("what %s holds and what it has stored share one limit", (engine) => {
  const stores = "for i = 1, 10 do api.store('k' .. i, ('x'):rep(1000000)) end";
  const holds = "kept = {} for i = 1, 10 do kept[i] = ('y'):rep(1000000) end";
  const stateAfter = (code) => {
    const run = start(engine, code);
    run.send("x");
    return run.state("a");
  };
  expect([stores, holds, `${stores} ${holds}`, `${holds} ${stores}`].map(stateAfter)).toEqual([
    "running",
    "running",
    "failed",
    "failed",
  ]);
});

test.each(LUA_ENGINES)("%s that keeps the data it is sent is stopped too", (engine) => {
  const run = startHost({
    ...small(engine),
    "plugins/lua/a.lua": 'local all = {} api.on("x", function(_, t) all[#all + 1] = t end)',
  });
  for (let i = 0; i < 100 && run.state("a") === "running"; i++) {
    run.send("x", toValue(Array(10_000).fill([])));
  }
  expect(run.state("a")).toBe("failed");
});
