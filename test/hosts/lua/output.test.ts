import { describe, expect, test } from "vitest";
import { ENGINES } from "./evaluate.ts";
import { starter } from "./start.ts";

describe.each(ENGINES)("on %s", (engine) => {
  const start = starter(engine);

  test.each([1, 2, 3])("a long line is not cut after byte %i of a character", (count) => {
    const run = start(`
      io.write(("a"):rep(65536) .. ("😀"):sub(1, ${count}))
      io.write(("😀"):sub(${count + 1}), "\\n")`);
    expect(run.said().map((line) => line.slice(-2))).toEqual(["aa", "😀"]);
  });

  test.each([
    ['"text", 1, 1.0, nil, true, {}', "text 1 1.0 nil true {}"],
    [
      '{ "x", api.null, [9] = 0, b = { 1.5 }, a = "é\\n", ["end"] = 1, [true] = 2 }',
      '{ "x", null, [9] = 0, a = "é\\n", b = { 1.5 }, ["end"] = 1, [true] = 2 }',
    ],
    ['api.bytes("a\\255\\0")', 'api.bytes("a\\xff\\x00")'],
    ['{ setmetatable({ 1 }, { __tostring = function() return "own" end }) }', "{ own }"],
    [
      "(function() local t = { 1 } t.t = t return { t, t } end)()",
      "{ { 1, t = <cycle> }, { 1, t = <cycle> } }",
    ],
    ["{{{{{{{ 1 }}}}}}}", "{ { { { { { {...} } } } } } }"],
  ])("api.info(%s) shows contents", (values, shown) => {
    expect(start(`api.info(${values})`).said()).toEqual([shown]);
  });

  test("what is large is cut, and print stays as it is in Lua", () => {
    const run = start(`local list, wide = {}, {}
      for i = 1, 5000 do list[i] = i end
      for _ = 1, 6 do local inner = wide wide = {} for i = 1, 100 do wide[i] = inner end end
      api.log("WARN", list) api.info(wide) api.info({ ("é"):rep(1e5) }) print(list)`);
    const [list, wide, long, printed] = run.said();
    expect(list).toMatch(/^{ 1, 2, .*, 100, \.\.\. 4900 more }$/);
    expect(wide.length).toBeLessThan(10_000);
    expect(long).toBe(`{ "${"é".repeat(500)}"... (200000 bytes) }`);
    expect(printed).toMatch(/^table: /);
  });

  test("io goes to the log by whole lines, and the rest at unloading", () => {
    const run = start(String.raw`io.write("a", 1):write("\195"):write("\169\n\nb") print("c")
      io.stderr:write("bad\r\n", "rest") io.stdout:write("last"):flush()`);
    const lines = () =>
      run.records
        .filter(({ plugin }) => plugin === "a")
        .map(({ level, message }) => `${level} ${message}`);
    expect(lines()).toEqual(["INFO a1é", "INFO ", "INFO bc", "WARN bad"]);
    run.unload("a");
    expect(lines().slice(4)).toEqual(["INFO last", "WARN rest"]);
  });
});
