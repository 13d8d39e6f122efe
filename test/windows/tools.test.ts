// The tools for authors, and a host inside a program, on Windows.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { write } from "../support/folder.ts";
import { cPlugin } from "../support/native.ts";
import { launch, node, plugbus, runOnce } from "./support/command.ts";
import { DRIVE, makeFolder, MINGW } from "./support/folder.ts";

test("init and new make a folder that passes check and runs", async () => {
  const folder = makeFolder();
  for (const args of [["init"], ["new", "ts", "typed"]]) {
    expect(await plugbus(folder, args).ended).toMatchObject({ status: 0, stderr: "" });
  }
  expect(await plugbus(folder, ["check"]).ended).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/koffi \S+ on win32[^]*no problems found/),
  });
  const run = await runOnce({}, { folder, args: ["--strict"], lines: ["send greet you"] });
  expect([run.status, run.said("typed.ts")]).toEqual([0, expect.arrayContaining(["hello, you"])]);

  write(folder, { "plugins/lua/bad.lua": "\r\n\r\nend" });
  expect(await plugbus(folder, ["check"]).ended).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("plugins/lua/bad.lua:3"),
  });
});

test("a program embeds a host, closes it, and ends by itself", async () => {
  const native = cPlugin({ shutdown: 'plugin_info("bye");' });
  const folder = makeFolder({
    "plugins.ini":
      "[HOST]\nstore = state.db\n[PLUGINS]\nIn = in\nOut = out\n[Out]\nisolation = process",
    "plugins/in.c": native,
    "plugins/out.c": native,
    "plugins/lua/a.lua": 'api.provide("twice", function(n) return api.call("add", n, n) end)',
    "plugins/js/b.ts": 'api.provide("add", (a: number, b: number) => a + b);',
    "program.js": `
      import { createHost } from "plugbus";
      const log = ({ plugin, message }) => plugin === "host" || console.log(plugin, message);
      const host = createHost({ log });
      console.log(host.call("twice", 21));
      await host.close();`,
  });
  expect(await node(folder, ["--no-node-snapshot", "program.js"]).ended).toEqual({
    status: 0,
    stdout: "42\nOut bye\nIn bye\n",
    stderr: "",
  });
});

// No compiler runs under Wine. This one leaves its arguments for MinGW on Linux, and waits.
const COMPILER = `
  import fs from "node:fs";
  fs.writeFileSync("asking", JSON.stringify(process.argv.slice(2)));
  fs.renameSync("asking", "asked");
  setInterval(() => fs.existsSync("compiled") && process.exit(), 20);`;

test("build makes a DLL that needs no runtime, and still links with other DLLs", async () => {
  const folder = makeFolder({
    "plugins.ini": "[PLUGINS]\nN = n",
    "plugins/out.c": "int one(void) { return 1; }",
    "compiler.js": COMPILER,
  });
  const init = "std::thread([] {}).join(); plugin::info(std::to_string(one()));";
  write(folder, {
    "plugins/n.cpp": cPlugin({ top: '#include <thread>\nextern "C" int one();', init }),
  });
  const flags = ["-Lplugins", "-lout", "-lpthread"];
  const building = plugbus(folder, ["build", "plugins/n.cpp", "--", ...flags], {
    CXX: "C:\\node.exe compiler.js",
  });
  await expect.poll(() => fs.readdirSync(folder)).toContain("asked");
  const args = JSON.parse(fs.readFileSync(path.join(folder, "asked"), "utf8"));
  const onLinux = (arg) => arg.replace("C:", DRIVE).replaceAll("\\", "/");
  execFileSync(MINGW.cpp, args.map(onLinux), { cwd: folder });
  write(folder, { compiled: "" });
  expect(await building.ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("n.dll"),
  });
  const run = await runOnce({}, { folder });
  expect([run.errors(), run.said()]).toEqual([[], ["1"]]);
});

test("ctl reaches a running host through a named pipe", async () => {
  const running = launch({
    "plugins/lua/a.lua": 'api.provide("f", function() return "größe" end)',
  });
  await running.until("ready");
  const ctl = (...words) => plugbus(running.folder, ["ctl", ...words]).ended;
  expect(await ctl("call", "f")).toMatchObject({ status: 0, stdout: "größe\n" });
  expect((await ctl("backup", "copy.db")).stdout).toContain("has 0 keys");
  await running.quit();
  expect((await ctl("list")).status).toBe(2);
});
