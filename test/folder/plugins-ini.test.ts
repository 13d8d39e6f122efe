import { describe, expect, test } from "vitest";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { readSections } from "../../src/folder/ini.ts";
import { duration } from "../../src/folder/option-types.ts";
import { ConfigError } from "../../src/base/errors.ts";
import { startHost } from "../support/host.ts";

describe("a line", () => {
  test.each([
    ["a = b", "b"],
    ["  a=b  ", "b"],
    ["a = b ; why", "b"],
    ["a = b\t# why", "b"],
    ["a = #ff0000", "#ff0000"],
    ["a = x#y;z", "x#y;z"],
    ["a = ; nothing", ""],
    ["a = x = y", "x = y"],
    ["a = true", "true"],
    [String.raw`a = \\server\new\table\ `, "\\\\server\\new\\table\\"],
    [String.raw`a = "C:\new folder\x ; y" ; why`, String.raw`C:\new folder\x ; y`],
    ["a = '12'", "12"],
    ['a = " padded "', " padded "],
    ["a = it's", "it's"],
    ["a = '", "'"],
  ])("%s has the value %j", (line, value) => {
    expect(readSections(line)[0].settings).toEqual([{ line: 1, key: "a", value }]);
  });
});

test("sections keep their order, repeats, dots and line numbers", () => {
  const sections = readSections("[b.c] ; note\r\n9 = x\r\n\r\n1 = y\r\n9 = z\r\n[ a ]");
  expect(sections.slice(1)).toEqual([
    {
      line: 1,
      name: "b.c",
      settings: [
        { line: 2, key: "9", value: "x" },
        { line: 4, key: "1", value: "y" },
        { line: 5, key: "9", value: "z" },
      ],
    },
    { line: 6, name: "a", settings: [] },
  ]);
});

test.each([
  ["250", 250],
  ["16ms", 16],
  ["1.1 S", 1100],
  ["2m", 120_000],
  ["fast", undefined],
  ["-1s", undefined],
])("the duration %s is %s", (text, milliseconds) => {
  expect(duration.parse(text)).toBe(milliseconds);
});

test.each([
  ["[HOST]\ntick = fast", "plugins.ini:2: tick must be a duration such as"],
  ["[HOST]\ntick = 0", "1ms or more"],
  ["[PLUGINS]\n\nhello.lua", 'plugins.ini:3: expected Name = file, but found "hello.lua"'],
  ["[PLUGINS]\nA =", 'plugins.ini:2: "A" names no file'],
  ["[PLUGINS\nA = a.lua", 'plugins.ini:1: expected [Section], but found "[PLUGINS"'],
  ["\0\0\0", "is not text"],
])("%j is unusable", (source, message) => {
  const parse = () => parseConfig(source, () => undefined);
  expect(parse).toThrow(ConfigError);
  expect(parse).toThrow(message);
});

test("unknown names get a warning with the line and the nearest spelling", () => {
  const ini = [
    "My title",
    "[METADATA]",
    "anything goes here",
    "[Host]",
    "tik = 5",
    "manage = true",
    "[PLUGIN]",
    "[PLUGINS]",
    "Rules = rules.lua",
    "[RULES]",
    "Enable = false",
    "[Rulez]",
  ];
  const run = startHost({ "plugins.ini": ini.join("\n"), "plugins/lua/rules.lua": "" });
  expect(run.warnings()).toEqual([
    'plugins.ini:5: unknown option "tik" in [Host]; the nearest known one is "tick"',
    'plugins.ini:6: unknown option "manage" in [Host]; it belongs in a plugin\'s own section',
    "plugins.ini:7: unknown section [PLUGIN]; the nearest known one is [PLUGINS]",
    'plugins.ini:11: unknown option "Enable" in [RULES]; the nearest known one is "enabled"',
    "plugins.ini:12: unknown section [Rulez]; the nearest known one is [Rules]",
  ]);
  expect(run.state("rules")).toBe("running");
});

test.each([
  ["UTF-8 with a mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("a plugins.ini in %s is read", (_, encode) => {
  const run = startHost({
    "plugins.ini": encode("[PLUGINS]\r\nCafé = a.lua"),
    "plugins/a.lua": "print(1)",
  });
  expect(run.said("Café")).toEqual(["1"]);
});

test("tick follows its option", () => {
  const run = startHost({
    "plugins.ini": "[host]\nTICK = 0.1s",
    "plugins/lua/a.lua": 'api.on("tick", function(_, payload) print(payload) end)',
  });
  run.clock.advance(250);
  expect(run.said()).toEqual(["100ms", "100ms"]);
});

describe("a list of patterns", () => {
  const hears = (text) => parseConfig(`[HOST]\nhears = ${text}`, expect.unreachable).host.hears;

  test.each(["[order.*, user.new]", "order.*; user.new", "a;b", '"a", "b"', "{a, b}"])(
    "%s is an error",
    (text) => {
      expect(() => hears(text)).toThrow("plugins.ini:2: hears must be names with commas");
    },
  );

  test("may have a comment after a space, and brackets inside a name", () => {
    expect(hears("order.*, row[0] ; why")).toEqual(["order.*", "row[0]"]);
  });
});
