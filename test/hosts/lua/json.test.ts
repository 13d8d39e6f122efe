import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ENGINES } from "./evaluate.ts";
import { printError, starter } from "./start.ts";

describe.each(ENGINES)("on %s", (engine) => {
  const start = starter(engine);
  const echo = (options = "") =>
    start('api.provide("f", function(s) return api.json.encode(api.json.decode(s)) end)', options);

  test("decode takes what JSON.parse takes, and encode gives it back", () => {
    const run = echo();
    const parse = (json) => JSON.parse(json, (_key, value) => (value === 0 ? 0 : value));
    const outcome = (attempt) => {
      try {
        return attempt();
      } catch (error) {
        return /JSON/.test(error.message) ? "refused" : error;
      }
    };
    const pieces = fc.constantFrom(...'[]{},:"\\ \n-.e01u', "null", "true", '"a"', "\\u00e9");
    const texts = fc.oneof(
      fc.json({ maxDepth: 3 }).filter((json) => !/\d{19}/.test(json)),
      fc.array(pieces, { maxLength: 6 }).map((parts) => parts.join("")),
    );
    const agrees = (json) =>
      void expect(outcome(() => parse(run.ask("call", "f", json)))).toEqual(
        outcome(() => parse(json)),
      );
    fc.assert(fc.property(texts, agrees), { seed: 11, numRuns: 600 });
  });

  test("null, empty maps and all 64 bits of an integer survive", () => {
    const json = '{"a":[null,{},[]],"b":[9007199254740993,-9223372036854775808,1e+30,0.5]}';
    expect(echo().ask("call", "f", json)).toBe(json);
  });

  test("encode sorts keys, writes bytes as base64, and knows api.map", () => {
    const run = start(String.raw`
      print(api.json.encode({ z = api.bytes("\255"), m = api.map(), n = api.map({ k = 1 }), l = {} }))
      print(api.json.encode(nil), api.json.decode("null"), api.json.decode(api.bytes("[2]"))[1])
      api.store("k", api.map({}))`);
    expect([run.said(), run.host.store.get("k").json]).toEqual([
      ['{"l":[],"m":{},"n":{"k":1},"z":"/w=="}', "null\tnil\t2"],
      "{}",
    ]);
  });

  test.each([
    [
      String.raw`api.json.decode('{\n "a": nope}')`,
      "line 2, column 7 of the JSON: expected a value",
    ],
    ['api.json.decode("[1")', 'column 3 of the JSON: expected "," or "]", but got the end'],
    ['api.json.decode("9223372036854775809")', "cannot hold the number 9223372036854775809"],
    ['api.json.decode("1e999")', "cannot hold the number 1e999"],
    ['api.json.decode(("["):rep(1e5))', "nested past the limit of 64"],
    ["api.json.decode(nil)", "it takes a string, but got nothing"],
    ["api.json.encode({ a = { print } })", "got a function at a[1]"],
    ["api.json.encode(0/0)", "got the number NaN"],
    ["api.json.encode({}, { indent = true })", "it takes no options"],
    ["api.json.encode(api.map({ 1 }))", "api.map with a key that is no string"],
    ["api.map(setmetatable({}, {}))", "a metatable of its own"],
    ["api.map(1)", "it takes a table, but got a number"],
  ])("%s is an error", (expression, message) => {
    const [error] = start(printError(expression)).said();
    expect(error).toMatch(/^plugins\/lua\/a.lua:1: /);
    expect(error).toContain(message);
  });

  test("encode holds a table that it has met before to the limit on nesting", () => {
    // `inner` is at both ends, since the engines go through a new list in different orders.
    const run = start(`
      local function wrap(value) for _ = 1, 60 do value = { value } end return value end
      local inner = wrap(1)
      ${printError("api.json.encode({ inner, wrap(inner), inner })")}
      local chain = { inner }
      for index = 2, 300 do chain[index] = wrap(chain[index - 1]) end
      ${printError("api.json.encode(chain)")}`);
    const refusal = expect.stringContaining("nested past the limit of 64");
    expect([run.errors(), run.said()]).toEqual([[], [refusal, refusal]]);
  });

  test("decode stops at the memory limit", () => {
    const run = start('api.json.decode("[" .. ("[],"):rep(1e6) .. "1]")', "memory = 16MB");
    expect(run.errors()).toEqual([expect.stringContaining("ran out of memory")]);
  });
});
