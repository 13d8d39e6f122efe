import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { ConfigError } from "../../src/base/errors.ts";
import { decodeText } from "../../src/base/text.ts";
import { startHost } from "../support/host.ts";

function read(bytes) {
  const warnings = [];
  const { host, listings, sections } = parseConfig(decodeText(bytes), (warning) =>
    warnings.push(warning),
  );
  return {
    host,
    listings: listings.map(({ key, reference }) => [key, reference]),
    sections: sections.map((section) => [section.name.toLowerCase(), section.readOptions()]),
    warnings,
  };
}

const word = fc.stringMatching(/^[a-zé€][a-z0-9_]{0,6}$/);
const freeText = fc
  .array(
    fc.constantFrom(
      "é",
      "€",
      "Hello",
      " there",
      "#f00",
      ";x",
      "\\n",
      "\\\\srv",
      "=",
      "[1]",
      "it's",
      "true",
    ),
    { minLength: 1, maxLength: 5 },
  )
  .map((parts) => `x${parts.join("")}`);
const documents = fc
  .record({
    tick: fc.integer({ min: 1, max: 999 }),
    plugins: fc.uniqueArray(word, { minLength: 1, maxLength: 4 }),
    config: fc.uniqueArray(fc.tuple(word, freeText), {
      selector: ([key]) => key,
      minLength: 1,
      maxLength: 4,
    }),
  })
  .map(({ tick, plugins, config }) => [
    [
      "HOST",
      [
        ["tick", `${tick}ms`],
        ["watch", "false"],
        ["isolation", "process"],
      ],
    ],
    ["PLUGINS", plugins.map((name) => [name, `lua\\${name}.lua`])],
    ["P.config", config],
  ]);

const habits = fc.record({
  encoding: fc.constantFrom("utf-8", "utf-16le", "utf-16be", "utf-32le", "windows-1252"),
  mark: fc.boolean(),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  indent: fc.constantFrom("", "  ", "\t", "\u00a0"),
  equals: fc.constantFrom("=", " = ", "\t=\t"),
  shouts: fc.boolean(),
  comment: fc.constantFrom("", " ; why = so", "\t# why", "  ;[x]"),
  quote: fc.constantFrom("", '"'),
  title: fc.constantFrom("", "My host, version 2", "// settings"),
  repeatsSections: fc.boolean(),
});
const CLEAN = {
  encoding: "utf-8",
  lineEnd: "\n",
  indent: "",
  equals: "=",
  comment: "",
  quote: "",
  title: "",
};

function save(document, habit) {
  const lines = [habit.title];
  for (const [section, settings] of document) {
    const cased = (text) => (habit.shouts ? text.toUpperCase() : text);
    const header = `[${habit.shouts ? section.toLowerCase() : section}]${habit.comment}`;
    settings.forEach(([key, value], index) => {
      if (index === 0 || habit.repeatsSections) lines.push("", header);
      const [shownKey, shownValue] = [
        section === "PLUGINS" ? key : cased(key),
        section === "HOST" ? cased(value) : value,
      ];
      lines.push(
        `${shownKey}${habit.equals}${habit.quote}${shownValue}${habit.quote}${habit.comment}`,
      );
    });
  }
  const text = lines.map((line) => habit.indent + line).join(habit.lineEnd);
  return iconv.encode(text, habit.encoding, {
    addBOM: habit.mark || habit.encoding === "utf-32le",
  });
}

test("a plugins.ini saved with any habits gives the result of the clean file", () => {
  const holds = (document, habit) => {
    const clean = read(save(document, CLEAN));
    expect([...clean.sections[0][1].config]).toEqual(document[2][1]);
    expect(read(save(document, habit))).toEqual({ ...clean, warnings: [] });
  };
  fc.assert(fc.property(documents, habits, holds), { seed: 4, numRuns: 500 });
});

test("any text is either read or refused with its line", () => {
  const pieces = [
    "[",
    "]",
    "HOST",
    "PLUGINS",
    "a.config",
    "tick",
    "=",
    "\n",
    '"',
    "'",
    ";",
    "#",
    "\\",
    " ",
    "5",
    "__proto__",
  ];
  const holds = (parts) => {
    try {
      read(Buffer.from(parts.join("")));
    } catch (error) {
      expect(error).toBeInstanceOf(ConfigError);
      expect(error.message).toMatch(/^plugins\.ini:\d+: /);
    }
  };
  fc.assert(fc.property(fc.array(fc.constantFrom(...pieces), { size: "medium" }), holds), {
    seed: 5,
    numRuns: 2000,
  });
});

test("a comment needs no space before it where the value cannot go on", () => {
  const { host, listings, warnings } = read(
    Buffer.from("[HOST]\ntick = 5;fast\nrestart = 1 #few\n[PLUGINS]\nA = a.lua;mine\nB = b.lua #2"),
  );
  expect([host.tick, host.restart, listings.flat(), warnings]).toEqual([
    5,
    1,
    ["A", "a.lua", "B", "b.lua"],
    [],
  ]);
});

test("a # that may or may not start a comment gets a warning with its line", () => {
  const { sections, warnings } = read(
    Buffer.from('[a.config]\nroom = Room #5\nquoted = "Room #5"'),
  );
  expect([...sections[0][1].config.values()]).toEqual(["Room #5", "Room #5"]);
  expect(warnings).toEqual([
    expect.stringMatching(/^plugins.ini:2: the # may or may not start a comment.*"Room #5"/),
  ]);
});

test.each([
  [
    Buffer.concat([Buffer.from("; é\n[PLUGINS]\n"), Buffer.from("; é", "latin1")]),
    "plugins.ini:3: this line is not UTF-8",
  ],
  [";".repeat(1024 * 1024 + 1), "plugins.ini is over the limit of 1 MiB"],
])("a plugins.ini that cannot be trusted is refused: %#", (bytes, message) => {
  expect(() => startHost({ "plugins.ini": bytes })).toThrow(message);
});
