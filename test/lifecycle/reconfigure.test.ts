import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { startHost } from "../support/host.ts";

const SCRIPT =
  'print("comes " .. api.config("word", "")) api.on_unload(function() print("goes") end)';

/** The scripts a to d lie outside plugins/lua, so only plugins.ini loads them. */
function start(ini, files = {}) {
  const scripts = [..."abcd"].map((name) => [`plugins/${name}.lua`, SCRIPT]);
  const run = startHost({ "plugins.ini": ini, ...Object.fromEntries(scripts), ...files });
  /** What the plugins say on that edit. */
  const change = (edits) => {
    run.records.length = 0;
    run.edit(typeof edits === "string" ? { "plugins.ini": edits } : edits);
    return run.records
      .filter(({ plugin }) => plugin !== "host")
      .map((each) => `${each.plugin} ${each.message}`.trim());
  };
  return { ...run, change };
}

test("an edited plugins.ini is applied by difference", () => {
  const { change } = start("[PLUGINS]\nA = a.lua\nB = b.lua\nC = c.lua\n[C.config]\nword = old");
  expect(
    change("; moved\n[C.config]\nword = new\n[PLUGINS]\nD = d.lua\nC = c.lua\nA = a.lua"),
  ).toEqual(["B goes", "C goes", "C comes new", "D comes"]);
});

test("enabled unloads and loads, and a key may point to another file", () => {
  const { change } = start("[PLUGINS]\nA = a.lua");
  expect(change("[PLUGINS]\nA = a.lua\n[A]\nenabled = false")).toEqual(["A goes"]);
  expect(change("[PLUGINS]\nA = a.lua\n[A]\nenabled = true")).toEqual(["A comes"]);
  expect(change("[PLUGINS]\nA = b.lua")).toEqual(["A goes", "A comes"]);
});

test("a mistyped path or requirement does not cost the running version", () => {
  const run = start("[PLUGINS]\nA = a.lua");
  expect(run.change("[PLUGINS]\nA = typo.lua")).toEqual([]);
  expect(run.errors()).toEqual([expect.stringContaining('"typo.lua" was not found')]);
  expect(run.change("[PLUGINS]\nA = a.lua\n[A]\nrequires = typo")).toEqual(["A goes", "A comes"]);
  expect(run.state("A")).toBe("running");
});

test.each(["[PLUGINS]\nB = b.lua\noops", "[PLUGINS]\nB = b.lua\n[B]\nenabled = perhaps"])(
  "a broken plugins.ini changes nothing and says why, once: %j",
  (broken) => {
    const run = start("[PLUGINS]\nA = a.lua");
    expect(run.change(broken)).toEqual([]);
    expect(run.errors()).toEqual([
      expect.stringMatching(/^plugins.ini:\d: .*the edit is not applied$/),
    ]);
    expect([run.change({ "plugins/lua/new.lua": SCRIPT }), run.errors()]).toEqual([
      ["new.lua comes"],
      [],
    ]);
    expect(run.change("[PLUGINS]\nB = b.lua")).toEqual(["A goes", "B comes"]);
  },
);

test("a plugin that others require stays, and goes when they do", () => {
  const needs = "[A]\nrequires = B";
  const run = start(`[PLUGINS]\nA = a.lua\nB = b.lua\n${needs}`);
  expect(run.change(`[PLUGINS]\nA = a.lua\n${needs}`)).toEqual([]);
  expect(run.errors()).toEqual([
    "B stays loaded, though it is no longer listed: B is required by A",
  ]);
  expect(run.change("[PLUGINS]")).toEqual(["A goes", "B goes"]);
  expect(run.host.roster.plugins).toEqual([]);
});

test("listing a running script renames it, without a second copy", () => {
  const { change } = start("", { "plugins/lua/x.lua": SCRIPT });
  expect(change("[PLUGINS]\nX = x.lua")).toEqual(["x.lua goes", "X comes"]);
});

test("what was loaded or unloaded by hand stays so, and the first is watched", () => {
  const run = start("[PLUGINS]\nA = a.lua\nB = b.lua\n[B]\nenabled = false");
  run.unload("A");
  run.load("B");
  run.load("c.lua");
  expect(run.change({ "plugins/a.lua": `${SCRIPT} `, "plugins/c.lua": `${SCRIPT} ` })).toEqual([
    "c.lua goes",
    "c.lua comes",
  ]);
});

test("plugins that failed for a dependency start once it is mended", () => {
  const run = start(
    "[PLUGINS]\nA = a.lua\nB = b.lua\nC = c.lua\n[A]\nrequires = B\n[B]\nrequires = C",
    {
      "plugins/c.lua": "error()",
    },
  );
  expect(run.change({ "plugins/c.lua": SCRIPT })).toEqual(["C comes", "B comes", "A comes"]);
});

test("a listed file that was missing loads when it arrives", () => {
  const run = start("[PLUGINS]\nLate = late.lua");
  expect(run.change({ "plugins/late.lua": SCRIPT })).toEqual(["Late comes"]);
});

test("tick changes at once, and the store only at the next start", () => {
  const run = start("", {
    "plugins/lua/t.lua": 'api.on("tick", function(_, period) print(period) end)',
  });
  run.change("[HOST]\ntick = 50\nstore = state.db");
  run.clock.advance(60);
  expect([run.said(), run.warnings()]).toEqual([
    ["50ms"],
    [expect.stringContaining("when the host next starts")],
  ]);
  expect(fs.existsSync(path.join(run.folder, "state.db"))).toBe(false);
});

test("a script in another language's folder gets one warning", () => {
  const run = startHost({ "plugins/lua/stray.py": "" });
  run.edit({});
  expect(run.warnings()).toEqual([
    "plugins/lua/stray.py does not load by itself; move it to plugins/python/",
  ]);
});

test("a required provider can be renamed together with its dependent", () => {
  const ini = (name) => `[PLUGINS]\n${name} = f.lua\nB = b.lua\n[B]\nrequires = ${name}`;
  const run = start(ini("Old"), { "plugins/f.lua": 'api.provide("f", print)' });
  run.change(ini("New"));
  expect([run.errors(), run.state("New"), run.state("B")]).toEqual([[], "running", "running"]);
});
