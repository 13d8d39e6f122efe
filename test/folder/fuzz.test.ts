import fc from "fast-check";
import { expect, test } from "vitest";
import { ConfigError } from "../../src/base/errors.ts";
import { HOST_OPTIONS, PLUGIN_OPTIONS } from "../../src/folder/options.ts";
import { parseConfig } from "../../src/folder/plugins-ini.ts";

const noise = fc.string({ unit: "binary", maxLength: 6 });
const pieces = (...known) =>
  fc
    .array(
      fc.oneof(
        { weight: 6, arbitrary: fc.constantFrom(...known) },
        { weight: 1, arbitrary: noise },
      ),
      {
        minLength: 1,
        maxLength: 3,
      },
    )
    .map((parts) => parts.join(""));
const HOSTILE = ["__proto__", "constructor", "toString"];
const header = pieces("HOST", "PLUGINS", "a", ".config", ".functions", " ", ...HOSTILE);
const key = fc.constantFrom(...Object.keys({ ...HOST_OPTIONS, ...PLUGIN_OPTIONS }), ...HOSTILE, "");
const value = pieces(
  ...["false", "5", "s", "MB", "process", "a.*", "*", ",", " ", ";", "#", '"', "'", "\\", ":", "["],
  ...["${env:", "PATH", "ABSENT", ":-", "}", "127.0.0.1", "9".repeat(400), ...HOSTILE],
);
const line = fc.oneof(
  { weight: 3, arbitrary: header.map((name) => `[${name}]`) },
  { weight: 8, arbitrary: fc.tuple(key, value).map((parts) => parts.join(" = ")) },
  { weight: 1, arbitrary: fc.oneof(header, value) },
);

test("any plugins.ini is read, or is refused with its line", () => {
  const seen = { read: 0, refused: 0 };
  const property = fc.property(fc.array(line, { maxLength: 5 }), (lines) => {
    const warnings = [];
    try {
      const { host, sections } = parseConfig(lines.join("\n"), (text) => warnings.push(text));
      for (const options of [host, ...sections.map((section) => section.readOptions())]) {
        expect(Object.values(options).filter(Number.isNaN)).toEqual([]);
        expect(Object.getPrototypeOf(options)).toBe(Object.prototype);
      }
      seen.read++;
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      warnings.push(error.message);
      seen.refused++;
    }
    for (const text of warnings) expect(text).toMatch(/^plugins\.ini(:\d+: | has NUL bytes)/);
  });
  fc.assert(property, { seed: 12, numRuns: 5000 });
  expect(Math.min(seen.read, seen.refused)).toBeGreaterThan(500);
});
