// `run --debug`, and what debuggers find with it and without.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch, plugbus, runOnce } from "../support/command.ts";
import { makeFolder, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";
import { cPlugin } from "../support/native.ts";
import { hasTmux, openTerminal } from "../support/terminal.ts";

const STOPS = `import api, time

@api.on("plain")
def plain():
    n = 6
    breakpoint()
    print("plain has", n)

@api.on("later")
async def later():
    n = 7
    await api.sleep(1)
    breakpoint()
    await api.sleep(1)
    print("later has", n)
`;
const FILES = { "plugins/python/p.py": STOPS };
const hasGdb = process.platform === "linux" && spawnSync("gdb", ["--version"]).status === 0;

test("no timeout or deadline applies, wherever and whenever it is set", async () => {
  const slow = `
    api.provide("slow", api.async(function()
      local t = os.clock() while os.clock() < t + 0.06 do end
      api.sleep(60)
      return "answer " .. api.config("round")
    end))`;
  const host = launch(
    {
      "plugins.ini": "[HOST]\ntimeout = 20ms\ndeadline = 20ms\n[s.lua.config]\nround = 1",
      "plugins/lua/s.lua": slow,
    },
    { args: ["--debug"] },
  );
  host.type("call slow");
  await host.until("answer 1");
  write(host.folder, {
    "plugins.ini": "[s.lua]\ntimeout = 20ms\ndeadline = 20ms\n[s.lua.config]\nround = 2",
  });
  await host.until("reloaded");
  host.type("call slow");
  await host.until("answer 2");
  const { stdout } = await host.quit();
  expect(stdout.match(/no timeout or deadline applies/g)).toHaveLength(1);
});

test.runIf(hasTmux)("pdb borrows the terminal, and gives it back", async () => {
  const files = { "plugins/python/p.py": `${STOPS}breakpoint()\ntop = 1\n` };
  const { screen, press } = openTerminal(files, { flags: "--debug" });
  const enter = async (line, outcome) => {
    press(line, "Enter");
    await expect.poll(screen).toMatch(outcome);
  };
  await expect.poll(screen).toMatch(/top = 1\n\(Pdb\)$/);
  await enter("c", /ready.*\n>$/);

  await enter("send plain", /\(Pdb\)$/);
  // Long enough for the watchdog to want the keys.
  await enter("time.sleep(1.4)", /\(Pdb\) time.sleep\(1.4\)$/);
  await enter("p n * 7", /p n \* 7\n\(Pdb\) 42\n\(Pdb\)$/);
  await enter("q", /BdbQuit\n>$/);

  await enter("send later", /\(Pdb\)$/);
  await enter("n", /\(Pdb\) n\n[^]*print\("later has", n\)\n\(Pdb\)$/);
  await enter("n", /later has 7\n>$/);
  // Only in raw mode is this a key.
  press("Escape");
  await expect.poll(screen).toMatch(/status 0, terminal as it was$/);
});

test("piped lines go to pdb or the console in order, and a JSON log stays JSON", async () => {
  const folder = makeFolder({ "plugins/python/p.py": `${STOPS}breakpoint()\n` });
  const { child, ended } = plugbus(["run", folder, "--debug", "--log", "json"]);
  // The last `n` leaves the handler, and the end of input quits pdb.
  const lines = ["c", "send plain", "!n = 8", "n", "n", "send plain", "p n * 7", "c", "send plain"];
  child.stdin.end(lines.join("\n"));
  let log = "";
  child.stdout.on("data", (text) => (log += text));
  await expect.poll(() => log).toContain("BdbQuit");
  child.kill();
  const { stdout, stderr } = await ended;
  const records = stdout.trim().split("\n");
  expect(records.slice(2).map((line) => JSON.parse(line).message)).toEqual([
    "plain has 8",
    "plain has 6",
    expect.stringContaining('the handler of "plain" failed: plugins/python/p.py:7: BdbQuit'),
  ]);
  expect(stderr).toContain("(Pdb) p n * 7\n42\n");
});

test.each([
  ["without --debug", [], "", "start the host with plugbus run --debug"],
  ["in a child", ["--debug"], "[p.py]\nisolation = process", "isolation = none"],
])("%s, breakpoint() says once what to do, and goes on", async (_, args, ini, advice) => {
  const lines = ["send plain", "send plain"];
  const { stdout } = await runOnce({ ...FILES, "plugins.ini": ini }, { args, lines });
  expect(stdout.match(/p.py:6: breakpoint\(\) is skipped.*/g)).toEqual([
    expect.stringContaining(advice),
  ]);
  expect(stdout.match(/plain has 6/g)).toHaveLength(2);
});

test("inside a program, breakpoint() says what to do", async () => {
  const host = await startHost({ "plugins/python/p.py": "breakpoint()" });
  expect(JSON.stringify(host.records)).toMatch(/p.py:1: breakpoint.* inside a program; run/);
});

test("PYTHONBREAKPOINT chooses the debugger", async () => {
  const options = { args: ["--debug"], env: { PYTHONBREAKPOINT: "print" } };
  const { stdout } = await runOnce({ "plugins/python/p.py": "breakpoint('mine')" }, options);
  expect(stdout).toContain('"message":"mine"');
});

test.runIf(hasGdb)("gdb finds the symbols of a library, in the host and in a child", async () => {
  const source = cPlugin({ top: "event_handler(greet) {}", init: 'plugin_on("greet", greet);' });
  const folder = makeFolder({
    "plugins.ini": "[PLUGINS]\nA = g\nB = h\n[B]\nisolation = process",
    "plugins/g.c": source,
    "plugins/h.c": source,
  });
  const host = launch(undefined, { folder, args: ["--debug"] });
  await host.until("ready");
  const pids = [...JSON.stringify(host.records).matchAll(/ process (\d+)/g)].map(([, pid]) => pid);
  expect(pids).toHaveLength(2);
  for (const pid of pids) {
    // Without the symbols of Node and its libraries, which take seconds to read.
    const commands = ["-iex", "set auto-solib-add off", "-ex", "sharedlibrary plugbus-"];
    const gdb = ["-nx", "-batch", "--readnever", ...commands, "-ex", "break greet", "-p", pid];
    expect(spawnSync("gdb", gdb, { encoding: "utf8" }).stdout).toContain("Breakpoint 1 at");
  }
  await host.quit();
  const names = fs.readdirSync(path.join(folder, "plugins"));
  expect(names.filter((name) => name.startsWith(".plugbus-"))).toEqual([]);
});
