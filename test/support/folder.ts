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

const CACHE = path.join(ROOT, "node_modules/.cache/plugbus-test");
const HEADER = fs.readFileSync(path.join(ROOT, "api/plugin_api.h"));

/** Compiles sources, given by file name, into one library. The result is cached by its inputs. */
export function compile(sources, flags = STRICT) {
  const isC = Object.keys(sources).every((name) => name.endsWith(".c"));
  const compiler = isC ? (process.env.CC ?? "cc") : (process.env.CXX ?? "c++");
  const args = [isC ? "-std=c11" : "-std=c++17", "-shared", "-fPIC", "-pthread", ...flags];
  const hash = createHash("sha256")
    .update(HEADER)
    .update(JSON.stringify([compiler, args, sources]));
  const cached = path.join(CACHE, hash.digest("hex"));
  if (!fs.existsSync(cached)) {
    fs.mkdirSync(CACHE, { recursive: true });
    const work = fs.mkdtempSync(path.join(CACHE, "work-"));
    write(work, sources);
    const include = `-I${path.join(ROOT, "api")}`;
    execFileSync(compiler, [...args, include, ...Object.keys(sources), "-o", "out"], { cwd: work });
    fs.renameSync(path.join(work, "out"), cached);
    fs.rmSync(work, { recursive: true });
  }
  return fs.readFileSync(cached);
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

/** A host folder that lasts as long as the test. */
export function makeFolder(files = {}) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(tmpdir(), "plugbus-test-")));
  onTestFinished(() => fs.rmSync(folder, { recursive: true, force: true }));
  write(folder, built(files));
  return folder;
}
