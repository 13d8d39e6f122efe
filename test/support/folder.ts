// Host folders for tests, with their native plugins compiled.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { onTestFinished } from "vitest";

export const ROOT = path.resolve(import.meta.dirname, "../..");
export const LIBRARY = { win32: ".dll", darwin: ".dylib" }[process.platform] ?? ".so";
export const STRICT = ["-Wall", "-Wextra", "-Werror"];

const CACHE = path.join(ROOT, "node_modules/.cache/plugbus-test-builds");
const HEADER = fs.readFileSync(path.join(ROOT, "api/plugin_api.h"));

/** Runs a compiler in a folder of these sources, unless it has before. Returns that folder. */
function cachedBuild(compiler, args, sources) {
  const hash = createHash("sha256")
    .update(HEADER)
    .update(JSON.stringify([compiler, args, sources]));
  const cached = path.join(CACHE, hash.digest("hex"));
  if (fs.existsSync(cached)) return cached;
  fs.mkdirSync(CACHE, { recursive: true });
  const work = fs.mkdtempSync(path.join(CACHE, "work-"));
  write(work, sources);
  execFileSync(compiler, args, { cwd: work });
  try {
    fs.renameSync(work, cached);
  } catch {
    // Another worker was quicker.
    fs.rmSync(work, { recursive: true });
  }
  return cached;
}

/** Parsing these takes most of the time of a small C++ plugin. */
function precompiledHeaders(compiler, flags) {
  const args = [...flags, "-x", "c++-header", "std.h", "-o", "std.h.gch"];
  const folder = cachedBuild(compiler, args, { "std.h": "#include <string>\n#include <vector>\n" });
  return ["-include", path.join(folder, "std.h")];
}

/** Compiles sources, given by file name, into one library. */
export function compile(sources, flags = STRICT) {
  const isC = Object.keys(sources).every((name) => name.endsWith(".c"));
  const compiler = isC ? (process.env.CC ?? "cc") : (process.env.CXX ?? "c++");
  const common = [isC ? "-std=c11" : "-std=c++17", "-fPIC", "-pthread", ...flags];
  const args = [
    ...common,
    ...(isC || flags !== STRICT ? [] : precompiledHeaders(compiler, common)),
    ...["-shared", `-I${path.join(ROOT, "api")}`, ...Object.keys(sources), "-o", "out"],
  ];
  return fs.readFileSync(path.join(cachedBuild(compiler, args, sources), "out"));
}

export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
}

/** Files with each C or C++ source replaced by its library. */
export function built(files) {
  return Object.fromEntries(
    Object.entries(files).map(([name, content]) =>
      /\.(c|cpp)$/.test(name)
        ? [name.replace(/\.\w+$/, LIBRARY), compile({ [`plugin${path.extname(name)}`]: content })]
        : [name, content],
    ),
  );
}

/** A host folder that lasts as long as the test, or until what `atEnd` is given runs. */
export function makeFolder(files = {}, atEnd = onTestFinished) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "plugbus-test-")));
  atEnd(() => fs.rmSync(folder, { recursive: true, force: true }));
  write(folder, built(files));
  return folder;
}
