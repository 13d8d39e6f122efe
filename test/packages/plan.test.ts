// What a change does to plugins.ini, and what the user is asked.
import fc from "fast-check";
import { expect, test } from "vitest";
import { createAdapters } from "../../hosts/index.ts";
import { HostFolder } from "../../src/folder/host-folder.ts";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { IniFile, spell } from "../../src/packages/ini-edit.ts";
import { makePlan } from "../../src/packages/plan.ts";
import { makeFolder, write } from "../support/folder.ts";

const shared = (more = {}) => ({
  plugin: "G",
  package: "greeter",
  version: "1.0.0",
  reference: "node_modules/greeter",
  language: "lua",
  isWanted: true,
  needs: [],
  options: {},
  config: {},
  requirements: [],
  ...more,
});

/** Each `to` is a change from what the last one left. */
function host(ini, files = {}) {
  const root = makeFolder({ "plugins.ini": ini, ...files });
  let ledger = [];
  return {
    edit: (text) => write(root, { "plugins.ini": text }),
    to(...plugins) {
      const plan = makePlan(new HostFolder(root, createAdapters()), ledger, plugins);
      write(root, { "plugins.ini": plan.ini });
      ledger = plan.ledger;
      return { ...plan, text: String(plan.ini), asks: plan.offers[0]?.asks.join("\n") };
    },
  };
}

test.each(["utf8", "utf16le"])("adding and removing leave every byte of a %s file", (encoding) => {
  const text =
    "\ufeff; mine\r\n[PLUGINS]\r\nA = a.lua ; é\r\n\r\n; about A\r\n[A]\r\nrestart=1\r\n";
  const folder = host(Buffer.from(text, encoding));
  const { ini } = folder.to(
    shared({ options: { net: "a.test" }, config: { word: "Grüß ; dich" } }),
  );
  expect(ini.toString(encoding)).toBe(
    text.replace("é\r\n", "é\r\nG = node_modules/greeter\r\n") +
      '\r\n[G]\r\nnet = a.test\r\n\r\n[G.config]\r\nword = "Grüß ; dich"\r\n',
  );
  expect(folder.to().ini.toString(encoding)).toBe(text);
});

test("text beyond ASCII is not mixed into a code page", () => {
  const ini = Buffer.from("[HOST]\nencoding = windows-1252\n; caf\xe9\n", "latin1");
  expect(() => host(ini).to(shared({ config: { a: "Grüße" } }))).toThrow("save that file as UTF-8");
  expect(
    host(ini)
      .to(shared({ config: { a: "b" } }))
      .ini.subarray(0, ini.length),
  ).toEqual(ini);
});

test("any value that can be written is read back as it was, also in place of another", () => {
  const text = fc.string({ unit: fc.constantFrom(..."ab ;#\"'\\=[]à$") }).filter(spell);
  fc.assert(
    fc.property(text, text, (first, second) => {
      const ini = new IniFile(Buffer.alloc(0));
      for (const value of [first, second]) {
        ini.set("G.config", "key", value);
        const [section] = parseConfig(String(ini.bytes), expect.unreachable).sections;
        expect([...section.readOptions().config]).toEqual([["key", value]]);
      }
    }),
    { numRuns: 1000 },
  );
});

test("an update changes the package's lines, and none that the user wrote, changed or deleted", () => {
  const folder = host("");
  const version = (options, config) => shared({ options, config });
  const { text } = folder.to(
    version({ net: "a.test", memory: "1", requires: "A" }, { kept: "1", mine: "1", old: "1" }),
  );
  folder.edit(
    text
      .replace("net = a.test\n", "trusted = false\n")
      .replace("= A", "= A, Mine")
      .replace("memory = 1", "memory = 1 ; enough")
      .replace("mine = 1", "mine = ${env:PB_UNSET}"),
  );
  const second = folder.to(
    version(
      { net: "b.test", memory: "2", requires: "B", trusted: "false" },
      { kept: "2", mine: "2" },
    ),
  );
  expect(second.text).toContain("[G]\ntrusted = false\nmemory = 2 ; enough\nrequires = Mine, B\n");
  expect(second.text).toContain("[G.config]\nkept = 2\nmine = ${env:PB_UNSET}\n");
  expect(second.text).not.toMatch(/old|net/);
  expect(second.asks).toContain("You have taken net out of plugins.ini");
  expect(folder.to(version({}, {})).text).toMatch(/trusted = false[^]*mine = /);
});

test.each([
  [{ net: "a.test" }, { net: "a.test, b.test" }, true],
  [{ net: "a.test, b.test" }, { net: "b.test" }, false],
  [{ net: "a.test" }, {}, false],
  [{ hears: "a" }, {}, true],
  [{ trusted: "false" }, {}, true],
  [{}, { trusted: "false", engine: "wasmoon" }, false],
  [{}, { manage: "true" }, true],
  [{ timeout: "1s" }, { timeout: "0" }, true],
  [{ command: "a" }, { command: "b" }, true],
])("from %j to %j, more is asked for: %s", (before, after, isMore) => {
  const folder = host("");
  folder.to(shared({ options: before }));
  expect(folder.to(shared({ options: after })).asksForMore).toBe(isMore);
});

test("another language or a new requirement is more", () => {
  const folder = host("");
  folder.to(shared());
  expect(folder.to(shared({ language: "python" })).asksForMore).toBe(true);
  expect(folder.to(shared({ language: "python", requirements: ["a"] })).asksForMore).toBe(true);
});

test("the offer says how far a plugin reaches", () => {
  const asks = (ini, more) => host(ini).to(shared(more)).asks;
  expect(asks("")).toContain("it may hear and send every event");
  expect(asks("[HOST]\ntrusted = no")).toContain("in a sandbox with trusted = false");
  expect(asks("[HOST]\nnet = *")).toContain("It gets the option net from [HOST]");
  expect(asks("[G.config]\ntoken = 1")).toContain("It can read what you wrote in [G.config]");
  expect(asks("[G]\ntrusted = true", { options: { trusted: "false" } })).toContain("every event");
  for (const language of ["python", "native", "java", "command"]) {
    expect(asks("", { language })).toContain("It is trusted code");
  }
});

test("only the user gets a plugin past languages and trusted = false", () => {
  const python = shared({ language: "python" });
  const pushy = shared({ options: { trusted: "true" } });
  expect(() => host("[HOST]\nlanguages = lua").to(python)).toThrow("[HOST] has languages = lua");
  for (const plugin of [python, pushy]) {
    expect(() => host("[HOST]\ntrusted = false").to(plugin)).toThrow(
      "write trusted = true under [G]",
    );
    expect(host("[HOST]\ntrusted = false\n[G]\ntrusted = true").to(plugin).offers).toHaveLength(1);
  }
  expect(host("").to(pushy).text).not.toContain("trusted");
});

test.each([
  ["[PLUGINS]\ng = other.lua", {}, "the name G is taken by g at plugins.ini:2"],
  ["[PLUGINS]\nPLUGIN = g.dll", {}, "the name G is taken by PLUGIN"],
  ["[PLUGINS]\nG.admin = a.lua", {}, "the name G is taken by G.admin"],
  ["", { "plugins/js/g.js": "" }, "the name G is taken by plugins/js/g.js"],
  ["", { "plugins/lua/greeter.lua": "" }, "the name greeter, by which its path goes, is taken"],
])("with %j and %j the name is taken", (ini, files, reason) => {
  expect(() => host(ini, files).to(shared())).toThrow(reason);
});

test("a plugin that one of the user's requires is not removed", () => {
  const folder = host("[PLUGINS]\nA = a.lua\n[A]\nrequires = g\n");
  folder.to(shared());
  expect(() => folder.to()).toThrow("A requires G");
});

test("a plugin cannot change its name in an update", () => {
  const folder = host("");
  folder.to(shared());
  expect(() => folder.to(shared({ plugin: "H" }))).toThrow("it is now called H");
});

test("the question before an update says what is new", () => {
  const folder = host("");
  folder.to(shared({ options: { trusted: "false", hears: "a", engine: "wasmoon" } }));
  const { asks } = folder.to(shared({ options: { hears: "a, b", net: "x.example" } }));
  expect(asks).toContain(": no longer trusted = false; net = x.example; hears = a, b (was a)");
  expect(asks).toContain("will not see those that it has stored");
});
