// Both engines share one calendar, so its truth must come from outside.
import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { ENGINES, evaluate } from "./evaluate.ts";

afterEach(() => vi.unstubAllEnvs());

const FORMAT = [..."aAbBcCdDeFgGhHIjmMprRSTuUVwWxXyYz%"].map((each) => `%${each}`).join("|");
const TIMES = [
  ...[0, 1104537600, 1230508800, 1609632000, 1709251199, 4102444800],
  ...fc.sample(fc.integer({ min: 0, max: 1.7e9 }), { seed: 1, numRuns: 100 }),
];

function byDateCommand(format, times) {
  const input = times.map((time) => `@${time}\n`).join("");
  const env = { ...process.env, LC_ALL: "C" };
  const output = execFileSync("date", ["-f-", `+"${format}"`], { env, input, encoding: "utf8" });
  return output.trimEnd().split("\n");
}

describe.each(ENGINES)("%s", (engine) => {
  const expectResults = (results) =>
    expect(evaluate(engine, Object.keys(results))).toEqual(Object.values(results));

  describe.runIf(process.platform === "linux")("agrees with the date command", () => {
    test.each(["Asia/Kolkata", "America/New_York", "Australia/Lord_Howe"])("in %s", (zone) => {
      vi.stubEnv("TZ", zone);
      const dates = TIMES.map((time) => `os.date("${FORMAT}", ${time})`);
      expect(evaluate(engine, dates)).toEqual(byDateCommand(FORMAT, TIMES));
      const thereAndBack = TIMES.map((time) => `os.time(os.date("*t", ${time}))`);
      expect(evaluate(engine, thereAndBack)).toEqual(TIMES.map(String));
    });

    test("beyond JavaScript's dates", () => {
      const times = [10n ** 13n, 2n ** 53n + 1n, 6n * 10n ** 16n];
      const format = "%Y %m %d %T %a %j %V";
      const dates = times.map((time) => `os.date("${format}", ${time})`);
      expect(evaluate(engine, dates)).toEqual(byDateCommand(format, times));
    });
  });

  test("takes any year that C does", () => {
    vi.stubEnv("TZ", "UTC");
    expectResults({
      'os.date("!%j", 0)': '"001"',
      "os.time({ year = 50, month = 1, day = 1 })": "-60589252800",
      'os.date("%Y %j", -60589252800)': '"50 001"',
      "os.time({ year = 3170843, month = 11, day = 7, hour = 9, min = 46, sec = 39 })":
        "99999999999999",
      'os.date("%Y", 1 << 60)': "error",
      'coroutine.wrap(function() return pcall(os.date, "!%Y", 1 << 60) end)() == false': "true",
      "os.time({ year = 2147483647, month = 2147483647, day = 1 })": "error",
    });
  });

  test("knows summer time", () => {
    vi.stubEnv("TZ", "Europe/Berlin");
    const twice = "year = 2024, month = 10, day = 27, hour = 2, min = 30";
    expectResults({
      [`os.time({ ${twice}, isdst = true }), os.time({ ${twice}, isdst = false })`]:
        "1729989000, 1729992600",
      "os.time({ year = 2024, month = 7, day = 1, isdst = false })": "1719831600",
      "os.time({ year = 2024, month = 3, day = 31, hour = 2, min = 30 })": "1711848600",
      'os.date("*t", 1719831600).isdst, os.date("*t", 0).isdst': "true, false",
      'os.date("%Z", 1719831600), os.date("%Z", 0), os.date("!%Z", 0)': '"CEST", "CET", "UTC"',
    });
  });

  test("does not take a zone's move for summer time", () => {
    vi.stubEnv("TZ", "Europe/Moscow");
    expectResults({ 'os.date("*t", 1309521600).isdst': "false" });
  });
});
