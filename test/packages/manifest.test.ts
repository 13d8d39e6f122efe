// What a package may say of itself.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { createAdapters } from "../../hosts/index.ts";
import { PLATFORM } from "../../src/folder/package-main.ts";
import { readManifest } from "../../src/packages/manifest.ts";
import { npmCommand } from "../../src/packages/npm.ts";
import { survey } from "../../src/packages/survey.ts";
import { makeFolder } from "../support/folder.ts";
import { luaPackage, packageOf } from "./support.ts";

const kinds = createAdapters();
const FILES = { "init.lua": "", "main.py": "", "x.so": "", "x.rb": "" };
const manifest = (field, files = {}) =>
  readManifest(
    makeFolder(packageOf("p", { name: "P", main: "init.lua", ...field }, { ...FILES, ...files })),
    kinds,
  );

test.each([
  [{ main: "../init.lua" }, "leaves the package's folder"],
  [{ main: "a\\..\\..\\init.lua" }, "leaves the package's folder"],
  [{ main: "/init.lua" }, "leaves the package's folder"],
  [{ main: { [PLATFORM]: "x.so", "aix-ppc": "../x.so" } }, "leaves the package's folder"],
  [{ main: { "aix-ppc": "x.so" } }, `no build for ${PLATFORM}; plugbus.main has aix-ppc`],
  [{ main: { [PLATFORM]: "init.lua", "aix-ppc": "x.so" } }, "a map only for native"],
  [{ main: "gone.lua" }, '"gone.lua" is no file in the package'],
  [{ main: "x.rb" }, "is no plugin file"],
  [{ main: undefined }, "plugbus.main must be"],
  [{ name: undefined }, "plugbus.name is missing"],
  [{ name: "A]\n[HOST" }, "cannot be called"],
  [{ name: "Other.config" }, "cannot be called"],
  [{ name: "host" }, "cannot be called"],
  [{ name: "program" }, "cannot be called"],
  [{ config: { a: "1\n[HOST]\ntrusted = true" } }, "line break or a control character"],
  [{ config: { a: "\u202eevil" } }, "line break or a control character"],
  [{ config: { a: "${env:HOME}" } }, "would read an environment variable"],
  [{ config: { "a = b": "c" } }, "cannot have the key"],
  [{ config: { a: { b: 1 } } }, "must be text"],
  [{ config: { Trusted: false } }, "would only look like the option"],
  [{ options: { python: "./evil" } }, "may not set the option python"],
  [{ options: { group: "yours" } }, "may not set the option group"],
  [{ options: { isolation: "none" } }, "may not turn it off"],
  [{ options: { store: "x" } }, 'the option "store"'],
  [{ options: { timeout: "soon" } }, "timeout must be a duration"],
  [{ main: "main.py", options: { trusted: false } }, "trusted = false is for Lua and JS"],
])("%j is refused", (field, reason) => {
  expect(() => manifest(field)).toThrow(reason);
});

test("a main that is a link out of the package is refused", () => {
  const folder = makeFolder({ "out.lua": "", "p/package.json": luaPackage("P")["package.json"] });
  fs.symlinkSync("../out.lua", path.join(folder, "p/init.lua"));
  expect(() => readManifest(path.join(folder, "p"), kinds)).toThrow("leaves the package's folder");
});

test("the option command makes a plugin of any file, also of a Lua one", () => {
  expect(manifest({ options: { Command: "sh" } }).language).toBe("command");
});

test("requirements are read for Python only", () => {
  const lines = ["a[x]>=1,<2 ; os_name == 'nt'", "./b-1-py3-none-any.whl", "c==1 --hash=sha256:0"];
  const files = { "requirements.txt": `# why\n${lines.join("  # more\r\n")}\n` };
  expect(manifest({ main: "main.py" }, files).requirements).toEqual(lines);
  expect(manifest({}, files).requirements).toEqual([]);
});

test.each([
  "-e .",
  ".",
  "-r more.txt",
  "--no-binary :all:",
  "a.tar.gz",
  "a @ git+file:///x",
  "-f ${KEY}",
])("the requirement %j is refused", (line) => {
  const files = { "requirements.txt": line };
  expect(() => manifest({ main: "main.py" }, files)).toThrow("may name only packages");
});

function surveyed(tree, wanted) {
  const files = Object.entries(tree).flatMap(([place, content]) =>
    Object.entries(content).map(([name, text]) => [
      `node_modules/${place.replaceAll(">", "/node_modules/")}/${name}`,
      text,
    ]),
  );
  return survey(makeFolder(Object.fromEntries(files)), wanted, kinds);
}
const needing = (name, other) => luaPackage(name, {}, { dependencies: { [other]: "*" } });
const base = (version) => luaPackage("Base", {}, { version });

test("a plugin that two packages bring runs once, in its newest version", () => {
  const tree = { a: needing("A", "base"), b: needing("B", "base"), "a>base": base("1.9.0") };
  expect(surveyed({ ...tree, "b>base": base("1.10.0") }, ["a", "b"])).toMatchObject([
    { plugin: "Base", reference: "node_modules/b/node_modules/base", isWanted: false },
    { plugin: "A", options: { requires: "Base" } },
    { plugin: "B" },
  ]);
  expect(() => surveyed({ ...tree, "b>base": base("2.0.0") }, ["a", "b"])).toThrow(
    "base is needed both as 2.0.0 and as 1.9.0",
  );
});

test.each([
  ["1.0.0-beta", "1.0.0"],
  ["1.0.0", "1.0.1-beta"],
  ["1.0.0-beta", "1.0.0-beta.1"],
  ["1.0.0-beta.9", "1.0.0-beta.10"],
  ["1.0.0-10", "1.0.0-1a"],
  ["1.0.0-RC", "1.0.0-beta"],
  ["1.0.0-beta", "1.0.0+build-1"],
])("version %s is older than %s", (older, newer) => {
  const tree = { a: needing("A", "base"), b: needing("B", "base") };
  const chosen = (first, second) =>
    surveyed({ ...tree, "a>base": base(first), "b>base": base(second) }, ["a", "b"])[0].version;
  expect([chosen(older, newer), chosen(newer, older)]).toEqual([newer, newer]);
});

test("the user's own copy serves a package that brings its prerelease, or another build", () => {
  for (const brought of ["1.0.0-beta", "1.0.0+2"]) {
    const tree = { base: base("1.0.0"), a: needing("A", "base"), "a>base": base(brought) };
    expect(surveyed(tree, ["base", "a"])[0]).toMatchObject({ version: "1.0.0" });
  }
});

test("a circle, and a dependency that is missing, are refused", () => {
  const a = needing("A", "b");
  expect(() => surveyed({ a, b: needing("B", "a") }, ["a"])).toThrow("a -> b -> a");
  expect(() => surveyed({ a }, ["a"])).toThrow("its dependency b is missing");
});

test("on Windows, npm is the script beside its batch file", () => {
  const script = "node js/node_modules/npm/bin/npm-cli.js";
  const folder = makeFolder({ "node js/npm.cmd": "", [script]: "" });
  expect(npmCommand("win32", `${folder};"${path.join(folder, "node js")}"`)).toEqual([
    process.execPath,
    path.join(folder, script),
  ]);
});
