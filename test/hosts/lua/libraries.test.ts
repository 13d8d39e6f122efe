import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { makeFolder } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { ENGINES } from "./evaluate.ts";
import { starter } from "./start.ts";

const INSTALLED = "/usr/share/lua/5.3";
const LIBRARIES = ["pl", "luassert", "say"];
const isMissing =
  !process.env.CI && !LIBRARIES.every((name) => fs.existsSync(path.join(INSTALLED, name)));
if (isMissing) console.warn("skipped: install lua-penlight and lua-luassert to test them");

/** The rest of Penlight needs LuaFileSystem. */
const PURE = `Date List Map MultiMap OrderedMap Set array2d class compat comprehension config data
  func input lapp lexer luabalanced operator permute pretty seq sip strict stringio stringx tablex
  template text types url utils xml`;

describe.each(ENGINES)("on %s", (engine) => {
  function outputWithLibraries(source) {
    const folder = makeFolder({
      "plugins.ini": `[HOST]\nengine = ${engine}`,
      "plugins/lua/a.lua": source,
    });
    for (const name of LIBRARIES) {
      const options = { recursive: true, dereference: true };
      fs.cpSync(path.join(INSTALLED, name), path.join(folder, "plugins", name), options);
    }
    const run = startHost({}, { folder });
    expect(run.errors()).toEqual([]);
    return run.said();
  }

  test("require goes by package.loaded and package.preload", () => {
    const run = starter(engine)(
      `package.loaded.given, package.preload.made = 1, function(name) return name end
      print(require("given"), require("made"), require("_own"), package.loaded.string == string)
      package.loaded._own = nil
      print(require("_own"), package.config:sub(1, 1), require("io") == io)`,
      "",
      { "plugins/lua/_own.lua": "runs = (runs or 0) + 1 package.loaded[...] = runs" },
    );
    expect(run.said()).toEqual(["1\tmade\t1\ttrue", "2\t/\ttrue"]);
  });

  test("debug tells places, and opens only the script's own functions", () => {
    const run = starter(engine)(
      `local info = debug.getinfo(1)
      print(info.short_src, info.currentline, debug.getupvalue(info.func, 1) == "_ENV")
      for _, fn in ipairs({ require, api.async(print), ("").gmatch("", "") }) do
        assert(not (debug.getupvalue(fn, 1) or debug.setupvalue(fn, 1, 0) or debug.getinfo(fn).func))
        assert(not pcall(debug.upvaluejoin, info.func, 1, fn, 1))
      end
      print(debug.getmetatable(api.bytes("")), (pcall(debug.sethook, print, "l")))
      api.on("x", function() debug.sethook() while true do end end)`,
      "timeout = 50ms",
    );
    run.send("x");
    expect([run.said(), run.errors()]).toEqual([
      ["plugins/lua/a.lua\t1\ttrue", "nil\tfalse"],
      [expect.stringContaining("timed out")],
    ]);
  });

  test.skipIf(isMissing)("Penlight's pure modules work", () => {
    const output = outputWithLibraries(`local pl = {}
      for name in ([[${PURE}]]):gmatch("%S+") do pl[name] = require("pl." .. name) end
      print(pl.List({ 3, 1, 2 }):sorted():map("|x| x * 2"), pl.stringx.split("a b")[2])
      print(pl.pretty.write(pl.pretty.read("{ a = { 1 } }"), ""), ("x"):upper())
      print(pl.template.substitute("$(n)!", { n = 1 }), pl.comprehension.new()("sum(x for x = 1, 3)")())
      print(pl.xml.parse("<a b='c'/>", false, true).attr.b, pl.Date.Format("yyyy"):tostring(pl.Date(4e7)))
      pl.utils.printf("%d\\n", pl.seq.sum(pl.seq.range(1, 4)))
      pl.pretty.dump({})
      print(pcall(function() return undeclared end))`);
    expect(output).toEqual([
      "{2,4,6}\tb",
      "{a={1}}\tX",
      "1!\t6",
      "c\t1971",
      "10",
      "{",
      "}",
      expect.stringMatching(/^false.*'undeclared' is not declared/),
    ]);
  });

  test.skipIf(isMissing)("luassert works", () => {
    const output =
      outputWithLibraries(`local assert, spy = require("luassert"), require("luassert.spy")
      assert.are.same({ a = { api.bytes("x") } }, { a = { api.bytes("x") } })
      assert.has_error(function() error("boom") end, "boom")
      local watched = spy.new(function() end)
      watched({ 1 })
      assert.spy(watched).was.called_with({ 1 })
      print(pcall(function() assert.are.same({ print }, { 2 }) end))`);
    expect(output[0]).toBe("false\tplugins/lua/a.lua:7: Expected objects to be the same.");
  });
});
