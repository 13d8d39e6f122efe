import fs from "node:fs";
import { expect, test } from "vitest";
import { embed } from "../support/embed.ts";
import { write } from "../support/folder.ts";

const lua = (source, options = {}) => ({ language: "lua", source, ...options });
const gives = (value) => `api.provide("a.f", function() return ${value} end)`;

test.each([
  ["lua", gives('api.config("word")')],
  ["js", 'api.provide("a.f", () => api.config("word"));'],
  ["ts", 'api.provide("a.f", (): string => api.config("word")!);'],
  ["python", 'import api\napi.provide("a.f", lambda: api.config("word"))'],
])("a plugin in %s runs from text, and nothing is written", (language, source) => {
  const { host, folder } = embed();
  host.install("a", { language, source, config: { Word: "hi" } });
  expect([host.call("a.f"), host.plugins()]).toEqual(["hi", [{ name: "a", state: "running" }]]);
  expect([host.uninstall("A"), host.uninstall("a"), host.plugins()]).toEqual([true, false, []]);
  expect(fs.readdirSync(folder)).toEqual([]);
});

test("files import and read each other, and nothing else", () => {
  const { host } = embed({ "plugins/lua/_h.lua": "return 1", "plugins/js/_h.js": "" });
  const files = {
    "init.lua": gives('require("lib.x") .. api.resource("t.txt")'),
    "lib/x.lua": 'return "x"',
    "t.txt": "é",
  };
  host.install("a", { language: "lua", files });
  host.install("b", {
    language: "js",
    files: {
      "index.ts": 'import { n } from "./lib/n.js"; api.provide("b.f", () => n);',
      "lib/n.ts": 'import data from "../d.json"; export const n: number = data.n;',
      "d.json": '{"n": 2}',
    },
  });
  expect([host.call("a.f"), host.call("b.f")]).toEqual(["xé", 2]);
  for (const plugin of [
    lua('require("_h")'),
    lua('api.resource("../a/t.txt")'),
    { language: "js", source: 'import "../../plugins/js/_h.js";' },
  ]) {
    expect(() => host.install("c", plugin)).toThrow("only its own files");
  }
});

test.each([
  ["\nnot lua", "installed/a/init.lua:2"],
  ['api.store("k", 1)\nerror("no")', "installed/a/init.lua:2: no"],
  ["while true do end", "timeout"],
])("%j does not start, and leaves things as they were", (source, message) => {
  const { host, clock } = embed();
  const bad = lua(source, { timeout: 50, storage: "private" });
  expect(() => host.install("a", bad)).toThrow(message);
  clock.advance(1000);
  expect([host.plugins(), host.storeOf("a").keys()]).toEqual([[], []]);
  host.install("a", lua(gives(1)));
  host.install("a", lua(gives(2)));
  expect(() => host.install("a", bad)).toThrow(message);
  clock.advance(1000);
  expect([host.call("a.f"), host.reloadPlugin("a"), host.call("a.f")]).toEqual([2, true, 2]);
});

test.each([
  ["js", true],
  ["js", false],
  ["ts", true],
  ["ts", false],
])("errors in %s with trusted = %s have file, line and trace", (language, trusted) => {
  const { host, clock, errors } = embed();
  const install = (source) => host.install("a", { language, trusted, source });
  const file = `installed/a/index.${language}`;
  expect(() => install("\nfoo()")).toThrow(`${file}:2: ReferenceError`);
  install('const f = () => foo();\n\napi.on("a.x", () => f());\napi.provide("a.f", f);');
  expect(() => host.call("a.f")).toThrow(`${file}:1: ReferenceError`);
  host.send("a.x");
  clock.advance(0);
  expect(errors().at(-1)).toMatch(new RegExp(`${file}:1: ReferenceError[^]*\\nat .*${file}:3:`));
});

test("it restarts after a breakdown, unless it is uninstalled for it", () => {
  const { host, clock } = embed();
  const hoard = 'for key = 1, 99 do api.store("k" .. key, ("x"):rep(200000)) end';
  const source = `${gives(1)} api.on("hoard", function() ${hoard} end)`;
  host.install("a", lua(source, { memory: 4, storage: "private" }));
  host.send("hoard");
  expect(host.plugins()).toMatchObject([{ state: "failed" }]);
  expect(() => host.call("a.f")).toThrow('"a.f" now: a has failed; restart 1 of 3 after 250ms');
  clock.advance(250);
  expect(host.call("a.f")).toBe(1);
  host.on("pluginFailed", (_event, name) => host.uninstall(name));
  host.send("hoard");
  clock.advance(5000);
  expect(host.plugins()).toEqual([]);
  expect(() => host.call("a.f")).toThrow(/no plugin provides "a.f"$/);
});

test("in the middle of its call, it cannot be replaced, and goes afterwards", () => {
  const { host } = embed();
  const source = `${gives('api.call("back")')} api.on_unload(function() api.store("k", 1) end)`;
  host.install("a", lua(source, { storage: "private" }));
  host.provide("back", () => {
    expect(() => host.install("a", lua(""))).toThrow("middle of a call");
    return host.uninstall("a", { removeKeys: true });
  });
  expect([host.call("a.f"), host.plugins(), host.storeOf("a").keys()]).toEqual([true, [], []]);
});

test("private keys stay unless they are to be removed", () => {
  const { host } = embed({}, { settings: { storage: "private", store: "state.db" } });
  host.install("a", lua('api.store("k", 1)'));
  host.uninstall("a");
  expect(() => host.install("a", lua("error()"))).toThrow("did not start");
  expect(host.storeOf("a").keys()).toEqual(["k"]);
  host.uninstall("a", { removeKeys: true });
  expect(host.storeOf("a").keys()).toEqual([]);
});

test("wrong names and options are errors", () => {
  const { host } = embed({ "plugins/lua/file.lua": "" });
  host.install("a.b", lua(""));
  for (const name of [
    "",
    "Host",
    "program",
    "console",
    "lua",
    "x*",
    "x\n",
    "FILE.lua",
    "file",
    "a",
    "A.b.c",
  ]) {
    expect(() => host.install(name, lua("")), name).toThrow(/the name|own names/);
  }
  for (const [options, message] of [
    [{ trustd: false }, 'the nearest known one is "trusted"'],
    [{ trusted: null }, "trusted must be true or false"],
    [{ hears: ["a,*"] }, "hears must be"],
    [{ config: new Map() }, "config must be an object"],
    [{ language: "js", engine: "wasmoon" }, "engine is for Lua"],
    [{ language: "native" }, "only from a file"],
    [{ files: {} }, "either source or files"],
    [{ source: undefined, files: { "x.lua": "" } }, "must have init.lua"],
    [
      { source: undefined, files: { "init.lua": "", "x/../../y.lua": "" } },
      "no path of a file inside",
    ],
  ]) {
    expect(() => host.install("x", lua("", options))).toThrow(message);
  }
  expect(() => host.uninstall("file.lua")).toThrow("comes from a file");
  expect(host.plugins().map(({ name }) => name)).toEqual(["file.lua", "a.b"]);
});

test("edits of the folder leave it alone", async () => {
  const { host, folder, said, errors } = embed({ "plugins/lua/_x.lua": "" });
  host.install("a", lua('api.info("started")'));
  write(folder, {
    "plugins.ini": "[HOST]\ntimeout = 1s\n[a]\nenabled = false",
    "plugins/lua/b.lua": 'api.info("b")',
  });
  await expect.poll(said).toEqual(["started", "b"]);
  write(folder, { "plugins.ini": "[PLUGINS]\nA = b.lua" });
  await expect.poll(() => errors().join()).toContain("clashes with the installed plugin a");
  expect(host.plugins()).toContainEqual({ name: "a", state: "running" });
});
