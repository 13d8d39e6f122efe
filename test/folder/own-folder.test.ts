import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const INI = { "plugins.ini": "[HOST]\ntrusted = false\nisolation = none" };
const [LUA, JS] = ["plugins/lua/a/init.lua", "plugins/js/a/index.js"];
const pack = (code, manifest = {}) => ({
  [JS]: 'import p from "p"; api.info(p);',
  "plugins/js/a/node_modules/p/package.json": JSON.stringify(manifest),
  "plugins/js/a/node_modules/p/index.js": code,
});

function failureOf(files, links) {
  const folder = makeFolder({ ...INI, ...files });
  for (const [link, target] of Object.entries(links)) {
    fs.symlinkSync(path.join(folder, target), path.join(folder, link));
  }
  return startHost({}, { folder }).host.roster.plugins[0].failure;
}

test("a plugin that is not trusted has its own helpers, resources and packages", () => {
  const run = startHost({
    ...INI,
    [LUA]: 'api.info(require("lib.h") .. api.resource("t.txt"))',
    "plugins/lua/a/lib/h.lua": 'return "h"',
    "plugins/lua/a/t.txt": "t",
    ...pack('module.exports = require("./more.json").word;'),
    "plugins/js/a/node_modules/p/more.json": '{"word": "p"}',
  });
  expect([run.errors(), run.said()]).toEqual([[], ["ht", "p"]]);
});

const SHARED_PACKAGE = {
  "plugins/node_modules/q/package.json": "{}",
  "plugins/node_modules/q/index.js": "",
};
const HELPER = { "plugins/lua/_h.lua": "" };
const DATA = { "plugins/d.json": "{}" };

test.each([
  ["a shared helper", { [LUA]: 'require("_h")' }, HELPER],
  ["a path", { [LUA]: 'require("../_h")' }, HELPER],
  [
    "a linked helper",
    { [LUA]: 'require("l")' },
    HELPER,
    { "plugins/lua/a/l.lua": "plugins/lua/_h.lua" },
  ],
  [
    "a linked resource",
    { [LUA]: 'api.resource("l")' },
    DATA,
    { "plugins/lua/a/l": "plugins/d.json" },
  ],
  ["a single file's neighbour", { "plugins/lua/a.lua": 'require("_h")' }, HELPER],
  ["a single file's resource", { "plugins/lua/a.lua": 'api.resource("_h.lua")' }, HELPER],
  ["JSON", { [JS]: 'import "../../d.json";' }, DATA],
  ["a shared package", { [JS]: 'import "q";' }, SHARED_PACKAGE],
  ["a package's package", pack('require("q");'), SHARED_PACKAGE],
  ["a package's optional file", pack('try { require("../../../../d.json"); } catch {}'), DATA],
  ["a broken file", pack('require("../../../../d.json");'), { "plugins/d.json": "secret" }],
  ["a pattern", pack('require("../../../../" + name + "d.json");'), DATA],
  ["the browser field", pack('require("x");', { browser: { x: "../../../../d.json" } }), DATA],
])(
  "%s outside is refused in the same words as if it were missing",
  (_what, own, outside, links = {}) => {
    const failure = failureOf({ ...own, ...outside }, links);
    expect(failure).toContain("trusted = false");
    expect(failure).toBe(failureOf(own, links));
  },
);
