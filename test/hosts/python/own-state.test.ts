// What is global in Python, and yet each plugin's own.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { runOnce } from "../../support/command.ts";
import { bothWays, lines, scripts, startPython } from "./support.ts";

bothWays(({ start }) => {
  test("a plugin that wraps or replaces its streams changes only its own", () => {
    const run = start({
      "a.py": `
import api, codecs, contextlib, io, sys
from unittest import mock
sys.stdout = io.TextIOWrapper(sys.stdout.buffer)
print("wrapped é")
sys.stdout = codecs.getwriter("utf-8")(sys.stdout.detach())
print("detached")
sys.stdout = None
print("dropped")
sys.stdout = sys.__stdout__
with mock.patch("sys.stdout", io.StringIO()): print("mocked")
@api.on("go")
def go():
    with contextlib.redirect_stdout(io.StringIO()) as caught:
        print("caught")
        api.send("x")
    print(caught.getvalue().split())
sys.stderr = io.StringIO()`,
      "b.py": "import api, sys\napi.on('x', lambda: (print('out'), print('err', file=sys.stderr)))",
    });
    run.send("go");
    expect(lines(run)).toEqual([
      "[INFO] a.py: wrapped é",
      "[INFO] a.py: detached",
      "[INFO] b.py: out",
      "[WARN] b.py: err",
      "[INFO] a.py: ['caught']",
    ]);
  });

  test("sys.argv is the plugin's file, and its atexit functions run when it is unloaded", () => {
    const run = start({
      "a.py": `
import argparse, atexit, sys
print(argparse.ArgumentParser().prog, sys.argv == [__file__])
sys.argv.append("--more")
atexit.register(print, "bye")
atexit.register(lambda: 1 / 0)
atexit.unregister(atexit.register(lambda: print("never")))`,
    });
    run.reload("a");
    expect([run.said(), run.errors()]).toEqual([
      ["a.py True", "bye", "a.py True"],
      [expect.stringContaining("an atexit function failed: plugins/python/a.py:6: Zero")],
    ]);
  });
});

test("a file opened on standard output does not close it when its plugin goes", () => {
  const run = startPython({
    "a.py": "import os, sys\nsys.stdout = os.fdopen(sys.stdout.fileno(), 'w')",
  });
  const before = fs.fstatSync(1).ino;
  run.reload("a");
  expect(fs.fstatSync(1).ino).toBe(before);
});

test("warnings filters and hooks are each plugin's own", async () => {
  const plugin = (setUp) => `
import api, logging, sys, threading, warnings
${setUp}
api.on("warn", lambda: warnings.warn("careful"))
api.on("fail", lambda: threading.Thread(target=lambda: 1 / 0).start())
api.on("hook", lambda: print(sys.excepthook is sys.__excepthook__))`;
  const run = startPython({
    "a.py": plugin(
      "warnings.simplefilter('error'); threading.excepthook = lambda _: print('mine')",
    ),
    "b.py": plugin("warnings.filterwarnings('ignore'); sys.excepthook = print"),
    "c.py": plugin("warnings.showwarning = lambda message, *_: print('shown', message)"),
    "d.py": plugin("logging.basicConfig(format='%(name)s'); logging.captureWarnings(True)"),
    "e.py": plugin(""),
  });
  run.send("warn");
  expect([run.errors(), run.said("b.py"), run.said().slice(0, 3)]).toEqual([
    [expect.stringMatching(/^a.py.*UserWarning: careful/)],
    [],
    ["shown careful", "py.warnings", expect.stringContaining("e.py:4: UserWarning: careful")],
  ]);
  run.send("hook");
  expect(run.said().slice(-5)).toEqual(["True", "False", "True", "True", "True"]);
  run.send("fail");
  await expect.poll(() => [run.said("a.py").at(-1), run.errors().length]).toEqual(["mine", 5]);
});

test("sys is still a module like any other", () => {
  const run = startPython({
    "a.py": `
import colorsys, os, sys, types
print(type(colorsys) is type(type(sys)("new")) is types.ModuleType, isinstance(os, type(sys)))`,
  });
  expect(run.said()).toEqual(["True True"]);
});

test("os.chdir moves the plugin and its threads, and neither the host nor the others", async () => {
  const run = startPython({
    "a.py": `
import api, os, subprocess, threading, time
os.chdir(os.path.dirname(__file__))
done = threading.Event()
@api.on("go")
def go():
    api.send("x")
    print(os.getcwd(), subprocess.check_output("pwd", text=True).strip())
api.on("later", done.set)
threading.Thread(target=lambda: (done.wait(), time.sleep(0.01), print(os.getcwd()))).start()`,
    "b.py": "import api, os\napi.on('x', lambda: print(os.getcwd()))",
  });
  const [home, own] = [process.cwd(), path.join(run.folder, "plugins/python")];
  run.send("go");
  run.send("later");
  await expect.poll(run.said).toEqual([home, `${own} ${own}`, own]);
  expect(fs.realpathSync.native(".")).toBe(home);
});

test("a plugin that uses neither logging nor asyncio does not load them", async () => {
  const run = await runOnce(
    scripts({
      "a.py":
        "import sys\nprint({'logging', 'as' + 'yncio', 'ssl', 'subprocess'} & set(sys.modules))",
    }),
  );
  expect(run.said()).toEqual(["set()"]);
});
