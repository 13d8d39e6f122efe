// Scripts are compiled, and not run, before a change is swapped in.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { packagesOf } from "../../src/packages/index.ts";
import { compile, LIBRARY, makeFolder } from "../support/folder.ts";
import { hasJava } from "../support/java.ts";
import { cPlugin } from "../support/native.ts";
import { answering, expectRefusal, luaPackage, packageOf, startRegistry } from "./support.ts";

const { pack, publish } = await startRegistry();
const INI = "[PLUGINS]\n";
const BROKEN = "\nx = = 1";

const frail = (main, code, options = {}, more = {}) =>
  packageOf("frail", { name: "Frail", main, options }, { [main]: code }, more);

function hostWith(ini = INI) {
  const folder = makeFolder({ "plugins.ini": ini });
  const add = (spec) => packagesOf(folder).add(spec, answering());
  return { folder, add, refuses: (spec, why) => expectRefusal(folder, () => add(spec), why) };
}

test.each([
  ["init.lua", {}],
  ["init.lua", { trusted: false }],
  ["index.js", { trusted: false }],
  ["index.ts", {}],
  ["main.py", {}],
  ...(hasJava ? [["Main.java", {}]] : []),
])("a package whose %s does not compile is not added, with %j", async (main, options) => {
  const place = `a script does not compile:\n  plugins/node_modules/frail/${main}:2: `;
  await hostWith().refuses(pack(frail(main, BROKEN, options)), place);
});

test.each(["init.lua", "index.js"])("nor is a linked folder with such an %s", async (main) => {
  await hostWith().refuses(makeFolder(frail(main, BROKEN)), `${main}:2: `);
});

test("nor one that brings such a plugin along", async () => {
  publish(frail("init.lua", BROKEN));
  const outer = luaPackage("Outer", {}, { dependencies: { frail: "1" } });
  await hostWith().refuses(pack(outer), "frail/init.lua:2: ");
});

test.each(["node:fs", "./gone.js"])("nor one that imports %s, which cannot come", async (name) => {
  await hostWith().refuses(pack(frail("index.js", `import "${name}";`)), "index.js:1: cannot");
});

test("the host's variables and its choice of Python do not hide an error", async () => {
  const ini = "[HOST]\npython = python3\nstore = ${env:PLUGBUS_NOT_SET}\n";
  await hostWith(ini).refuses(pack(frail("main.py", BROKEN)), "main.py:2: ");
});

test("a script is compiled by the engine that it will have", async () => {
  const tarball = pack(frail("init.lua", "local x <const> = 1"));
  await hostWith().refuses(tarball, "init.lua:1: ");
  expect(await hostWith("[HOST]\nengine = wasmoon\n").add(tarball)).toContain("added Frail");
});

test("a plugin that lacks a setting or another plugin is added", async () => {
  const code = 'assert(require("api").config("token"))';
  const tarball = pack(frail("init.lua", code, { requires: "Absent" }));
  expect(await hostWith().add(tarball)).toBe("added Frail (frail 1.0.0)");
});

test.each([
  ["index.js", 'import "absent";', {}],
  ["index.js", 'import "absent";', { trusted: false }],
  ...(hasJava ? [["Main.java", "import absent.Thing; class Main { Thing thing; }", {}]] : []),
])("one whose %s lacks a library is added, with a note", async (main, code, options) => {
  expect(await hostWith().add(pack(frail(main, code, options)))).toMatch(
    /^added Frail.*\nFrail may lack a library: .*:1: .*absent/,
  );
});

test("neither the script runs, nor a library that comes with it", async () => {
  const trace = path.join(makeFolder(), "ran");
  const constructor = `#include <stdio.h>
    __attribute__((constructor)) static void early(void) { fclose(fopen("${trace}", "w")); }`;
  const main = `n${LIBRARY}`;
  const library = compile({ "n.c": cPlugin({}), "early.c": constructor });
  publish(packageOf("native", { name: "Early", main }, { [main]: library }));
  const files = frail("main.py", `open("${trace}", "w")`, {}, { dependencies: { native: "1" } });
  expect(await hostWith().add(pack(files))).toContain("added Frail");
  expect(fs.existsSync(trace)).toBe(false);
});

test.each([
  ["1.1.0", /the new version does not compile:\n.*frail\/init.lua:2: /],
  ["1.0.0", /a script does not compile:\n.*frail\/init.lua:2: /],
])("a broken %s leaves the old 1.0.0 in place", async (version, why) => {
  const { add, refuses } = hostWith();
  await add(pack(frail("init.lua", "")));
  await refuses(pack(frail("init.lua", BROKEN, {}, { version })), why);
});

test("so does a new version that lacks a library", async () => {
  const { add, refuses } = hostWith();
  await add(pack(frail("index.js", "")));
  const needy = frail("index.js", 'import "absent";', {}, { version: "1.1.0" });
  await refuses(pack(needy), 'cannot import "absent"');
});
