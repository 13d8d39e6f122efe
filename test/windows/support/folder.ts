// Host folders on Wine's drive, with their native plugins compiled by MinGW.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { onTestFinished } from "vitest";
import { makeFolder as makeScratch, ROOT, STRICT, write } from "../../support/folder.ts";

if (!process.env.WINEPREFIX) throw new Error("run these tests with .ci/wine");

export const DRIVE = path.join(process.env.WINEPREFIX, "drive_c");
export const MINGW = { c: "x86_64-w64-mingw32-gcc-posix", cpp: "x86_64-w64-mingw32-g++-posix" };

export const toWindows = (file) => path.win32.join("C:\\", path.relative(DRIVE, file));

const compiled = new Map();

/** One DLL, from a source in `language`. `linked` has the DLLs that it uses, by file name. */
export function dll(language, source, { flags = ["-static"], linked = {}, name = "out" } = {}) {
  const args = [`source.${language}`, ...Object.keys(linked), ...flags, "-o", `${name}.dll`];
  const key = JSON.stringify([source, args]);
  if (compiled.has(key)) return compiled.get(key);
  const cwd = makeScratch();
  write(cwd, { [`source.${language}`]: source, ...linked });
  execFileSync(MINGW[language], [...STRICT, "-shared", `-I${ROOT}/api`, ...args], { cwd });
  return compiled.set(key, fs.readFileSync(path.join(cwd, `${name}.dll`))).get(key);
}

/** Files with each C or C++ source replaced by its DLL. */
export function built(files) {
  return Object.fromEntries(
    Object.entries(files).map(([name, content]) => {
      const [, stem, language] = /^(.*)\.(c|cpp)$/.exec(name) ?? [];
      return stem ? [`${stem}.dll`, dll(language, content)] : [name, content];
    }),
  );
}

/** It lies in the project that has the package installed, and has a name that is hard to pass on. */
export function makeFolder(files = {}) {
  const folder = fs.mkdtempSync(path.join(DRIVE, "project", "my höst 東-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  fs.mkdirSync(path.join(folder, "temp"));
  write(folder, built(files));
  return folder;
}

/** The copies of DLLs that hosts have made in a folder of the host folder. */
export const copiesIn = (folder, name) =>
  fs.readdirSync(path.join(folder, name)).filter((file) => file.startsWith(".plugbus-"));
