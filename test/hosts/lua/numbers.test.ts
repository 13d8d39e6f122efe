import fs from "node:fs";
import { createRequire } from "node:module";
import { describe, expect, test } from "vitest";
import { rewrite } from "../../../hosts/lua/fengari/rewrites.ts";
import { startHost } from "../../support/host.ts";
import { ENGINES, evaluate } from "./evaluate.ts";

const start = (engine, source, others = {}) =>
  startHost({
    "plugins.ini": `[HOST]\nengine = ${engine}`,
    "plugins/lua/a.lua": source,
    ...others,
  });

describe.each(ENGINES)("%s", (engine) => {
  test("gives the results of a 64-bit Lua", () => {
    const results = {
      '("%g %f %.3d"):format(0.1 + 0.2, 1/3, 7)': '"0.3 0.333333 007"',
      '("%.0f %.2f %5.1e %x"):format(2.5, 0.125, 1e300, -1)': '"2 0.12 1.0e+300 ffffffffffffffff"',
      '("%d"):format(api.now())': '"1800000000000"',
      '"id" .. 3000000000': '"id3000000000"',
      '1e15 .. " " .. 1e-5 .. " " .. 1/0 .. " " .. -0.0': '"1e+15 1e-05 inf -0.0"',
      "os.time({ year = 2040, month = 1, day = 1 }) * 1000": "2209012200000",
      "0xFFFFFFFF, 1 << 40, -1 >> 1": "4294967295, 1099511627776, 9223372036854775807",
      "math.abs(-2147483648), math.maxinteger + 1 == math.mininteger": "2147483648, true",
      "(2166136261 ~ 97) * 16777619 & 0xFFFFFFFF": "3826002220",
      "10^-4 == 0.0001, 5^23 == 11920928955078125.0, 0.1^3 == 0.0010000000000000002":
        "true, true, true",
      'tonumber("19", 8), tonumber("ffffffffff", 16)': "nil, 1099511627775",
      '"\\n" < " ", ({ ["\\1\\16"] = 1 })["\\17\\0"]': "true, nil",
      '("aa"):find("a*%f[a]")': "1, 0",
      'table.unpack({ nil, nil, "late" })': 'nil, nil, "late"',
      "#table.pack(1, nil, 3)": "3",
      '("a"):find("()%1")': "nil",
    };
    expect(evaluate(engine, Object.keys(results))).toEqual(Object.values(results));
  });

  test("a timer of 50 days fires after 50 days", () => {
    const run = start(engine, 'api.timer(50 * 24 * 3600 * 1000, function() print("due") end)');
    run.clock.advance(50 * 24 * 3600 * 1000 - 1);
    expect(run.said()).toEqual([]);
    run.clock.advance(1);
    expect(run.said()).toEqual(["due"]);
  });

  test("one plugin's seed is not another's", () => {
    const draws = 'api.on("x", function() print(math.random(1 << 40)) end)';
    const source = `math.randomseed(7) ${draws}`;
    const run = start(engine, source, { "plugins/lua/b.lua": source });
    run.send("x");
    expect(run.said("a.lua")).toEqual([expect.stringMatching(/^\d+$/)]);
    expect(run.said("b.lua")).toEqual(run.said("a.lua"));
  });
});

test("fengari rounds an integer that data cannot hold, and warns once for each line", () => {
  const run = start(
    "fengari",
    `for _ = 1, 3 do api.store("k", { (1 << 60) + 1 }) end
    api.store("fits", 1 << 53)
    api.store("j", math.mininteger)
    print(api.load("k")[1] == 2^60)`,
  );
  const warning = (line) => [
    "WARN",
    expect.stringMatching(`^plugins/lua/a.lua:${line}: .* was rounded.*engine = wasmoon`),
  ];
  const own = run.records.filter((each) => each.plugin === "a.lua");
  expect(own.map((each) => [each.level, each.message])).toEqual([
    warning(1),
    warning(3),
    ["INFO", "true"],
  ]);
});

test("fengari's table functions refuse an index that they cannot hold", () => {
  expect(start("fengari", "table.unpack({}, 1 << 60, 1 << 60)").errors()).toEqual([
    expect.stringMatching(/a\.lua:1: .*engine = wasmoon/),
  ]);
});

test("a rewrite of fengari that no longer applies is an error", () => {
  const file = createRequire(import.meta.url).resolve("fengari/src/ltm.js");
  const changed = fs.readFileSync(file, "utf8").replace("delete L.stack", "delete L.slots");
  expect(() => rewrite("ltm", changed)).toThrow("not the version of fengari that plugbus needs");
});
