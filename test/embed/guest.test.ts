// A program that embeds a host owns its process.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createHost } from "../../src/embed/index.ts";
import { makeFolder, ROOT, write } from "../support/folder.ts";

const JS_PLUGINS = {
  "plugins/js/a.js": 'api.provide("sum", (a, b) => a + b);',
  "plugins/js/b.js": 'api.on("x", () => {});',
};

/** Runs a module that has `createHost`, `require` and `start`, in a shell that first does `before`. */
function runProgram(folder, body, { flags = [], before = ":" } = {}) {
  const source = `
    import { createRequire } from "node:module";
    import { createHost } from "plugbus";
    const require = createRequire(import.meta.url);
    const start = () => createHost({ folder: ${JSON.stringify(folder)}, level: "WARN" });
    ${body}`;
  const node = [process.execPath, ...flags, "--input-type=module", "-e", source];
  return spawnSync("sh", ["-c", `${before}; exec "$@"`, "sh", ...node], {
    cwd: ROOT,
    encoding: "utf8",
    timeout: 50_000,
  });
}

describe.runIf(process.platform === "linux")("a program", () => {
  // V8 finishes such a collection after isolated-vm has been torn down. On Node 20 these flags crash
  // any program that disposes of an isolate.
  test.runIf(Number.parseInt(process.versions.node) >= 24)(
    "exits cleanly in the middle of a garbage collection",
    () => {
      const flags = ["--stress-incremental-marking", "--no-concurrent-marking"];
      const result = runProgram(makeFolder(JS_PLUGINS), "await start().close();", { flags });
      expect(result).toMatchObject({ status: 0, stderr: "" });
    },
  );

  test.each(["before", "after"])("may load an isolated-vm of its own %s the host", (when) => {
    const major = Math.min(Math.max(Number.parseInt(process.versions.node) / 2 - 5, 5), 7);
    const ours = path.dirname(createRequire(import.meta.url).resolve(`isolated-vm-${major}`));
    const own = path.join(ROOT, `node_modules/.cache/own-isolated-vm-${process.pid}`);
    fs.cpSync(ours, own, { recursive: true });
    onTestFinished(() => fs.rmSync(own, { recursive: true }));
    const steps = [
      `console.log(new (require(${JSON.stringify(own)}).Isolate)().createContextSync().evalSync("3"));`,
      "const host = start();",
    ];
    if (when === "after") steps.reverse();
    const body = `${steps.join("\n")} console.log(host.call("sum", 2, 2)); await host.close();`;
    expect(runProgram(makeFolder(JS_PLUGINS), body)).toMatchObject({
      status: 0,
      stdout: "3\n4\n",
      stderr: "",
    });
  });

  test("under a limit on its memory is warned, and outlives a Map that grows", () => {
    const folder = makeFolder({
      "plugins.ini": "[HOST]\nrestart = 0\ntimeout = 40s\nmemory = 32MB",
      "plugins/js/a.js":
        'api.on("x", () => { for (const all = new Map(); ; ) all.set(all.size, 1); });',
    });
    const body = 'const host = start(); host.send("x"); await host.close();';
    const { status, stderr } = runProgram(folder, body, { before: "ulimit -d 1900000" });
    expect(stderr).toMatch(/reserve \d{3} MB for JS plugins[^]*it ran out of memory/);
    expect(status).toBe(0);
  });

  test("under such a limit fails the JS plugins that there is no room for, and runs on", () => {
    const scripts = Array.from({ length: 20 }, (_, index) => [`plugins/js/${index}.js`, ""]);
    const folder = makeFolder(Object.fromEntries(scripts));
    const { status, stderr } = runProgram(folder, "await start().close();", {
      before: "ulimit -v 8000000",
    });
    expect([status, stderr]).toEqual([
      0,
      expect.stringContaining("no memory for another JS plugin"),
    ]);
  });

  test("compiles TypeScript again after esbuild's child was killed", async () => {
    const folder = makeFolder({ "plugins/js/a.ts": 'api.store("n", 1 as number);' });
    const host = createHost({ folder, level: "ERROR", settings: { watch: false } });
    onTestFinished(host.close);
    execFileSync("pkill", ["-KILL", "-P", String(process.pid), "esbuild"]);
    write(folder, { "plugins/js/a.ts": 'api.store("n", 2 as number);' });
    expect([host.reloadPlugin("a"), host.load("n")]).toEqual([true, 2]);
  });
});

test("a test runner's fake timers raise no alarm, and drive the plugins' timers", async () => {
  const folder = makeFolder({
    "plugins/lua/a.lua": 'api.timer(60000, function() api.store("rang", true) end)',
  });
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const host = createHost({ folder, level: "WARN" });
  vi.advanceTimersByTime(60_000);
  expect(host.has("rang")).toBe(true);
  await host.close();
});

test("the watchdog keeps the real time in a program whose clocks are faked", () => {
  const folder = makeFolder({
    "plugins/lua/a.lua": 'api.on("x", function() api.call("pause") end)',
  });
  // As fake timers have them: at zero, and standing still.
  const body = `
    process.hrtime.bigint = () => 0n;
    Object.defineProperty(globalThis, "performance", { value: { now: () => 0 } });
    const host = start();
    host.provide("pause", () => {});
    for (const end = Date.now() + 600; Date.now() < end; ) host.send("x");
    await host.close();`;
  expect(runProgram(folder, body)).toMatchObject({ status: 0, stderr: "" });
});
