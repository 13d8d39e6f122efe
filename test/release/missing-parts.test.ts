// An install may lack the binary of a package. That fails only what needs it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { makeFolder, ROOT } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";

const BINARIES = {
  koffi: /^@koromix/,
  // npm leaves out the whole of it where it has no binary.
  libsql: /^@?libsql/,
  esbuild: /^@esbuild/,
  "isolated-vm": /^isolated-vm/,
};
const PLUGINS = {
  "plugins.ini":
    "[PLUGINS]\nC = c\nChild = child\n[Child]\nisolation = process\n[wasm]\nengine = wasmoon",
  "plugins/c.c": cPlugin({}),
  "plugins/child.c": cPlugin({}),
  "plugins/lua/fen.lua": 'api.on_unload(function() print("bye") end)',
  "plugins/lua/wasm.lua": "",
};
const OTHER_SCRIPTS = { "plugins/python/p.py": "", "plugins/js/j.js": "", "plugins/js/t.ts": "" };

/** The command, in an install without these parts. */
function installWithout(parts) {
  const root = makeFolder();
  const copy = (name) =>
    fs.cpSync(path.join(ROOT, name), path.join(root, name), { recursive: true });
  const link = (name) => fs.symlinkSync(path.join(ROOT, name), path.join(root, name));
  ["package.json", "dist/src", "dist/hosts"].forEach(copy);
  ["api", "hosts", "templates"].forEach(link);
  fs.mkdirSync(path.join(root, "node_modules"));
  for (const name of fs.readdirSync(path.join(ROOT, "node_modules"))) {
    if (parts.some((part) => BINARIES[part].test(name))) continue;
    // Through a link, a package would find its binary in this checkout.
    (parts.includes(name) ? copy : link)(`node_modules/${name}`);
  }
  return path.join(root, "dist/src/cli/bin.js");
}

/** Runs a host until it is ready, and ends it by a signal. */
async function runWithout(parts, files) {
  const child = spawn(process.execPath, [installWithout(parts), "run", makeFolder(files)]);
  onTestFinished(() => child.kill());
  let stdout = "";
  child.stdout.setEncoding("utf8").on("data", (chunk) => {
    stdout += chunk;
    if (stdout.includes("ready:") && !child.killed) child.kill();
  });
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, "close")]);
  const failures = [...stdout.matchAll(/(\S+) failed to load: (.*(?:\n .*)*)/g)];
  return {
    status,
    stdout,
    stderr,
    failed: Object.fromEntries(failures.map((each) => each.slice(1))),
  };
}

const lacking = (part) => expect.stringMatching(new RegExp(`${part}.*install`, "is"));

test("with no binary at all, Lua plugins run and end cleanly, and native ones say why not", async () => {
  const run = await runWithout(Object.keys(BINARIES), PLUGINS);
  expect(run).toMatchObject({ status: 0, stderr: "", stdout: expect.stringContaining("bye") });
  expect(run.failed).toEqual({
    C: lacking("koffi"),
    Child: lacking("koffi"),
  });
});

test.each([
  ["koffi", ["C", "Child"]],
  ["esbuild", ["t.ts"]],
  ["isolated-vm", ["j.js", "t.ts"]],
])("without %s, only %j fail, and the store works", async (part, names) => {
  const ini = `${PLUGINS["plugins.ini"]}\n[HOST]\nstore = state.db`;
  const run = await runWithout([part], { ...PLUGINS, ...OTHER_SCRIPTS, "plugins.ini": ini });
  expect([run.status, run.failed]).toEqual([
    0,
    Object.fromEntries(names.map((name) => [name, lacking(part)])),
  ]);
});

test("check finds that libsql is missing", async () => {
  const folder = makeFolder({ "plugins.ini": "[HOST]\nstore = state.db" });
  const child = spawn(process.execPath, [installWithout(["libsql"]), "check", folder]);
  expect(await text(child.stdout)).toEqual(lacking("problem +the store state.db.*libsql"));
});

test("without libsql, a host with a store does not start", async () => {
  const run = await runWithout(["libsql"], { "plugins.ini": "[HOST]\nstore = state.db" });
  expect([run.status, run.stderr]).toEqual([2, lacking("the store state.db.*libsql")]);
});
