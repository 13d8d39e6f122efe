import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createAdapters } from "../../hosts/index.ts";
import { ENGINES, sourceOf } from "../conformance/engines.ts";
import { show } from "../conformance/program.ts";
import { LIBRARY, makeFolder, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const NATIVE = sourceOf(ENGINES[0], { main: [show("up")] });
const [PY, LUA, JS] = ["print('up')", "print('up')", "console.log('up')"];
const started = (run) =>
  run.records.filter(({ message }) => message === "up").map(({ plugin }) => plugin);

test("listed plugins load in file order, then the other scripts by language and name", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nZ = z.js\n2 = native\n1 = lua\\listed.lua",
    "plugins/native.c": NATIVE,
    "plugins/unlisted.c": NATIVE,
    "plugins/loose.lua": LUA,
    "plugins/js/z.js": JS,
    "plugins/js/b.mjs": JS,
    "plugins/js/a/index.js": JS,
    "plugins/lua/listed.lua": LUA,
    "plugins/lua/m/init.lua": LUA,
    "plugins/lua/m/part.lua": LUA,
    "plugins/lua/k.lua": LUA,
    "plugins/python/y.py": PY,
    "plugins/python/x/__init__.py": PY,
  });
  expect(started(run)).toEqual(["Z", "2", "1", "x", "y.py", "k.lua", "m", "a", "b.mjs"]);
});

test("helpers, other files and a user's api.py do not load by themselves", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nHelper = _listed.lua",
    "plugins/lua/_listed.lua": LUA,
    "plugins/lua/_helper.lua": LUA,
    "plugins/lua/.hidden.lua": LUA,
    "plugins/lua/a.lua~": LUA,
    "plugins/lua/wrong.js": JS,
    "plugins/lua/data/part.lua": LUA,
    "plugins/python/api.py": "raise RuntimeError('theirs')",
    "plugins/python/a.py": "import api\napi.info('up')",
  });
  expect([started(run), run.errors()]).toEqual([["Helper", "a.py"], []]);
});

test("a folder with nothing in it is a host with no plugins", () => {
  expect(startHost({}).said("host")).toEqual([expect.stringContaining("there are no plugins")]);
});

test.each([
  "physics.dll",
  "physics.so",
  "physics.dylib",
  "physics",
  "Physics.DLL",
  `libphysics${LIBRARY}`,
])("%s finds this platform's library", (written) => {
  const run = startHost({
    "plugins.ini": `[PLUGINS]\nP = ${written}`,
    "plugins/libphysics.c": NATIVE,
  });
  expect(started(run)).toEqual(["P"]);
});

test("under PLUGIN or a repeated key, a plugin has its file's name", () => {
  const run = startHost({
    "plugins.ini":
      "[PLUGINS]\nPLUGIN = c.lua\nKey = b.lua\nkey = a.lua\nPLUGIN = c.lua\nhost = d.lua",
    ...Object.fromEntries([..."abcd"].map((name) => [`plugins/lua/${name}.lua`, LUA])),
  });
  expect(started(run)).toEqual(["c.lua", "b.lua", "a.lua", "d.lua"]);
  expect(run.warnings()).toEqual([
    expect.stringContaining('plugins.ini:5: "c.lua" is already listed'),
    expect.stringContaining('plugins.ini:6: "host" is a reserved name'),
  ]);
});

test("a plugin is found by its name, its path or an unambiguous stem", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nRules = lua/game.lua",
    "plugins/lua/game.lua": "",
    "plugins/lua/twin.lua": "",
    "plugins/js/twin.js": "",
    "plugins/lua/same/init.lua": "",
    "plugins/js/same/index.js": "",
  });
  const find = (reference) => run.host.roster.find(reference).name;
  const references = [
    "rules",
    "game",
    "game.lua",
    "lua/game.lua",
    "lua\\game.lua",
    "plugins/lua/game.lua",
  ];
  expect(references.map(find)).toEqual(references.map(() => "Rules"));
  expect(() => find("twin")).toThrow("it could be twin.lua or twin.js");
  expect(["lua/same", "js/same"].map(find)).toEqual(["same", "js/same"]);
});

test("a missing file fails its plugin with the line that lists it, and can be loaded once it is there", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nA = a.lua\nB = ../b.lua\nC = notes.txt\nD = d.dll",
    "b.lua": LUA,
    "plugins/notes.txt": "",
    "plugins/js/fine.js": JS,
  });
  expect(run.errors()).toEqual([
    'A failed to load: plugins.ini:2: "a.lua" was not found (looked for plugins/a.lua, plugins/lua/a.lua)',
    'B failed to load: plugins.ini:3: "../b.lua" is outside plugins/',
    expect.stringContaining(
      'C failed to load: plugins.ini:4: "notes.txt" is neither a plugin file',
    ),
    expect.stringContaining(`plugins/libd${LIBRARY}`),
  ]);
  write(run.folder, { "plugins/lua/a.lua": LUA });
  run.load("A");
  expect(started(run)).toEqual(["fine.js", "A"]);
});

test("a link in a language's folder loads, but a link to the outside cannot be asked for", () => {
  const folder = makeFolder({ "elsewhere/a.lua": LUA, "plugins/lua/_keep.lua": "" });
  for (const link of ["plugins/lua/linked.lua", "plugins/asked.lua"]) {
    fs.symlinkSync(path.join(folder, "elsewhere/a.lua"), path.join(folder, link));
  }
  const run = startHost({}, { folder });
  expect(started(run)).toEqual(["linked.lua"]);
  expect(() => run.load("asked.lua")).toThrow("outside plugins/");
});

test("sections set the options of unlisted scripts, and requires takes several names", () => {
  const run = startHost({
    "plugins.ini": "[a.lua]\nrequires = c, native\n[b]\nenabled = no\n[d]\nrequires = b",
    "plugins/native.c": NATIVE,
    ...Object.fromEntries([..."abcd"].map((name) => [`plugins/lua/${name}.lua`, LUA])),
  });
  expect(started(run)).toEqual(["c.lua", `native${LIBRARY}`, "a.lua"]);
  expect(run.errors()).toEqual([
    expect.stringMatching(/^d.lua failed to load: .*b.lua is disabled/),
  ]);
});

test("a failed plugin runs once, however many require it", () => {
  const run = startHost({
    "plugins/lua/a.lua": 'api.dependency("broken")',
    "plugins/lua/broken.lua": 'print("up") error("boom")',
    "plugins/lua/c.lua": 'api.dependency("broken")',
  });
  expect(started(run)).toEqual(["broken.lua"]);
  expect(run.errors()).toEqual(Array(3).fill(expect.stringContaining("boom")));
});

test("a plugin that retries every failure is stopped by the depth limit", () => {
  const run = startHost({
    "plugins.ini": "[a]\nmanage = true",
    "plugins/lua/a.lua": 'api.on("pluginFailed", function(_, name) api.load_plugin(name) end)',
    "plugins/lua/b.lua": 'error("boom")',
  });
  expect(run.errors().filter((error) => error.includes("depth limit"))).toHaveLength(1);
});

test("a fifth language is one adapter", () => {
  const shouting = {
    language: "shout",
    extensions: [".shout"],
    sandboxed: true,
    scripts: { entryFiles: [] },
    prepare: ({ file }) => ({
      start: (scope) => scope.send("said", fs.readFileSync(file, "utf8").toUpperCase()),
      dispose() {},
    }),
  };
  const files = { "plugins/shout/a.shout": "hello", "plugins/lua/b.lua": 'api.on("said", print)' };
  const run = startHost(files, { adapters: [...createAdapters(), shouting] });
  expect(run.said()).toEqual(["said\tHELLO"]);
});
