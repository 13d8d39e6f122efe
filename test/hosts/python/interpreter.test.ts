import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { launch, plugbus, runOnce } from "../../support/command.ts";
import { makeFolder, write } from "../../support/folder.ts";

function makeVenv(directory, packageValue) {
  execFileSync("python3", ["-m", "venv", "--without-pip", directory]);
  const ask = "import sysconfig; print(sysconfig.get_path('purelib'))";
  const packages = execFileSync(path.join(directory, "bin/python"), ["-c", ask], {
    encoding: "utf8",
  }).trim();
  write(packages, { "only_here.py": `VALUE = "${packageValue}"` });
}

test("compiled standard modules and a package of the folder's .venv import", async () => {
  const folder = makeFolder({
    "plugins/python/a.py": `
import ctypes, os, sqlite3, ssl, subprocess, sys, only_here
print(only_here.VALUE, sqlite3.connect(":memory:").execute("select 6 * 7").fetchone()[0])
ssl.create_default_context()
print(subprocess.check_output([sys.executable, "-c", "import only_here; print('child')"], text=True).strip())
print("PYTHONHOME" in os.environ)`,
  });
  makeVenv(path.join(folder, ".venv"), "local");
  const run = await runOnce({}, { folder, env: { VIRTUAL_ENV: "" } });
  expect([run.said(), run.errors()]).toEqual([["local 42", "child", "False"], []]);
});

test("the option python comes before the active venv, and that before .venv", async () => {
  const folder = makeFolder({ "plugins/python/a.py": "import only_here\nprint(only_here.VALUE)" });
  for (const name of [".venv", "active", "chosen"]) makeVenv(path.join(folder, name), name);
  const env = { VIRTUAL_ENV: path.join(folder, "active") };
  expect((await runOnce({}, { folder, env })).said()).toEqual(["active"]);
  write(folder, { "plugins.ini": "[HOST]\npython = chosen/bin/python" });
  expect((await runOnce({}, { folder, env })).said()).toEqual(["chosen"]);
});

test("a relative VIRTUAL_ENV starts from the working directory, not the host folder", async () => {
  const cwd = makeFolder({ "host/plugins/python/a.py": "import only_here" });
  makeVenv(path.join(cwd, "active"), "active");
  const env = { VIRTUAL_ENV: "active" };
  const { stdout, status } = await plugbus(["check", "host"], { cwd, env }).ended;
  expect([stdout, status]).toEqual([expect.stringContaining("active/bin/python"), 0]);
});

describe("without a working Python, its plugins fail with the cause and the rest run", () => {
  const files = {
    "plugins/python/a.py": "",
    "plugins/python/b.py": "",
    "plugins/lua/c.lua": "print('up')",
  };
  const expectFailure = (run, cause) => {
    expect(run.errors()).toEqual(
      ["a", "b"].map((name) => expect.stringContaining(`${name}.py failed to load: Python`)),
    );
    expect(run.errors()[0]).toMatch(cause);
    expect(run.errors()[0]).toContain("Install Python 3.9");
    expect([run.said(), run.status]).toEqual([["up"], 0]);
  };

  test.each([
    ["missing", undefined, /fake was not found/],
    [
      "broken",
      "#!/bin/sh\necho 'no encodings' >&2\nexit 3",
      /fake ended with status 3: no encodings/,
    ],
    ["something else", "#!/bin/sh\necho hello", /fake is not a Python interpreter/],
  ])("%s", async (_, script, cause) => {
    const folder = makeFolder({ ...files, "plugins.ini": "[HOST]\npython = ./fake" });
    if (script) fs.writeFileSync(path.join(folder, "fake"), script, { mode: 0o755 });
    expectFailure(await runOnce({}, { folder }), cause);
  });

  test("not on the PATH", async () => {
    expectFailure(
      await runOnce(files, { env: { PATH: "", VIRTUAL_ENV: "" } }),
      /python3 was not found/,
    );
  });
});

test("Python is not looked for until a plugin needs it", async () => {
  const folder = makeFolder({
    "plugins.ini": "[HOST]\npython = ./spy\n[PLUGINS]\nPython = python.dll",
  });
  fs.writeFileSync(path.join(folder, "spy"), "#!/bin/sh\ntouch asked", { mode: 0o755 });
  const wasAsked = () => fs.existsSync(path.join(folder, "asked"));
  await runOnce({}, { folder });
  expect(wasAsked()).toBe(false);
  write(folder, { "plugins/python/a.py": "" });
  await runOnce({}, { folder });
  expect(wasAsked()).toBe(true);
});

test("a host folder with accents works in the C locale", async () => {
  const folder = path.join(
    makeFolder({ "größe 🌍/plugins/python/é.py": "print('é')" }),
    "größe 🌍",
  );
  expect((await runOnce({}, { folder, env: { LC_ALL: "C" } })).said("é.py")).toEqual(["é"]);
});

test("an endless thread is named, and the host still exits", async () => {
  const run = await runOnce({
    "plugins/python/a.py": `
import threading, time
def forever():
    while True: time.sleep(0.01)
threading.Thread(target=forever, name="poller").start()
threading.Thread(target=forever, name="daemon", daemon=True).start()`,
  });
  expect([run.status, run.warnings()]).toEqual([
    0,
    [expect.stringContaining('a.py left the thread "poller" running')],
  ]);
});

test("a thread that keeps calling the host ends quietly with its plugin", async () => {
  const running = launch({
    "plugins/python/a.py": `
import api, threading
api.on("beat", lambda: api.has("seen") or (api.store("seen", ""), print("beating")))
def beat():
    while True: api.send("beat")
threading.Thread(target=beat).start()`,
  });
  await running.until("beating");
  const run = await running.quit();
  expect([run.status, run.stderr, run.errors(), run.warnings()]).toEqual([0, "", [], []]);
});

test("atexit functions run, and child processes have the standard streams", async () => {
  const folder = makeFolder({
    "plugins/python/a.py": `
import atexit, os, pathlib
atexit.register(pathlib.Path(__file__ + ".bye").touch)
os.system("echo from the child")`,
  });
  const { stdout } = await plugbus(["run", folder, "--for", "0"]).ended;
  expect(stdout).toContain("from the child");
  expect(fs.existsSync(path.join(folder, "plugins/python/a.py.bye"))).toBe(true);
});

test("a forked child can be terminated without ending the host", async () => {
  const running = launch({
    "plugins/python/a.py": `
import api, multiprocessing, time
context = multiprocessing.get_context("fork")
started = context.Event()
child = context.Process(target=lambda: (started.set(), time.sleep(60)))
child.start(); started.wait(); child.terminate(); child.join()
api.timer(50, lambda: print("child ended with", child.exitcode))`,
  });
  await running.until("child ended with -15");
});
