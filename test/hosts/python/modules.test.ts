// The names of plugins' modules: in pickles, in other processes, and behind links.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";
import { bothWays, runProgram, scripts, startPython } from "./support.ts";

bothWays(({ files, start }) => {
  test("a pickle loads after a reload, and so does one with a former name", () => {
    const run = start({
      "_shapes.py": "class Circle: pass",
      "a.py": `
import os, pickle, _shapes
class Point: pass
file = __file__ + ".pickle"
if os.path.exists(file):
    with open(file, "rb") as saved: print(list(map(type, pickle.load(saved))) == [Point, _shapes.Circle])
with open(file, "wb") as saved: pickle.dump([Point(), _shapes.Circle()], saved)
print(__name__, pickle.loads(b"cplugbus_2.a\\nPoint\\n.") is Point, pickle.loads(b"cplugbus_71._shapes\\nCircle\\n.") is _shapes.Circle)`,
    });
    run.reload("a");
    expect([run.said(), run.errors()]).toEqual([
      ["plugbus_a.a True True", "True", "plugbus_a.a True True"],
      [],
    ]);
  });

  test.each(["spawn", "forkserver"])("a pool runs a plugin's functions by %s", (method) => {
    const run = start(
      {
        "_maths.py": "def double(n): return 2 * n",
        "a.py": `
import api, dataclasses, multiprocessing, _maths, threading
from concurrent.futures import ProcessPoolExecutor
multiprocessing.set_start_method("${method}")
FACTOR = int(api.config("factor"))
print("top level")
stop = threading.Event()
threading.Thread(target=stop.wait).start()
api.on_unload(stop.set)
@dataclasses.dataclass
class Result: value: int
def work(n): return Result(_maths.double(n) * FACTOR)
with ProcessPoolExecutor(1) as pool: first = pool.submit(work, 1).result()
print(first)
def later(): return api.load("key")
@api.on("x")
def again():
    with ProcessPoolExecutor(1) as pool:
        print(pool.submit(_maths.double, 4).result(), pool.submit(later).exception())`,
      },
      "timeout = 30s\n[a.config]\nfactor = 10",
    );
    run.send("x");
    expect([run.said(), run.errors()]).toEqual([
      ["top level", "Result(value=20)", "8 api cannot be used in a process of multiprocessing"],
      [],
    ]);
  });

  test("a plugin that is a link imports from its real folder, and errors show the place", () => {
    const checkout = makeFolder({
      "fmt/__init__.py":
        "import api, util\nfrom . import util as same\nprint(util is same)\napi.on('x', util.fail)",
      "fmt/util.py": "\ndef fail(): 1 / 0",
      "one/main.py": "import api, util\napi.on('x', util.fail)",
      "one/util.py": "\n\ndef fail(): 1 / 0",
    });
    const folder = makeFolder(files({ "_keep.py": "" }));
    fs.symlinkSync(path.join(checkout, "fmt"), path.join(folder, "plugins/python/fmt"));
    fs.symlinkSync(path.join(checkout, "one/main.py"), path.join(folder, "plugins/python/one.py"));
    const run = startHost({}, { folder });
    run.send("x");
    expect([run.said(), run.errors()]).toEqual([
      ["True"],
      [
        expect.stringContaining("plugins/python/fmt/util.py:2: ZeroDivisionError"),
        expect.stringContaining(`${checkout}/one/util.py:3: ZeroDivisionError`),
      ],
    ]);
  });
});

test("two hosts with a plugin of one name can both pickle", () => {
  const source = `
import api, pickle
class Point: pass
api.on("x", lambda: print(type(pickle.loads(pickle.dumps(Point()))) is Point))`;
  const runs = [0, 1].map(() => startPython({ "a.py": source }));
  for (const run of runs) run.send("x");
  expect(runs.map((run) => run.said())).toEqual([["True"], ["True"]]);
});

test("helpers that plugins reach through sys.path are their own too, and reload", () => {
  const plugin = (folder) => `
import os, sys
here = os.path.dirname(__file__)
sys.path += [here, os.path.join(here, "${folder}")]
import utils, c
print(utils.NAME)`;
  const run = startPython({
    "a.py": plugin("_a"),
    "_a/utils.py": "NAME = 'of a'",
    "b.py": plugin("_b"),
    "_b/utils.py": "NAME = 'of b'",
    "c.py": "print('once')",
  });
  run.edit({ "plugins/python/_b/utils.py": "NAME = 'edited'" });
  expect(run.said()).toEqual(["once", "of a", "of b", "edited"]);
});

test("packages that pip has installed under plugins/ keep their names", () => {
  const run = startPython({
    "a.py":
      "import os, sys\nsys.path.append(os.path.dirname(__file__) + '/_site')\nimport vendored\nprint(vendored.__name__)",
    "_site/vendored/__init__.py": "",
    "_site/vendored-1.0.dist-info/METADATA": "",
  });
  expect(run.said()).toEqual(["vendored"]);
});

test("a worker has what the top level made around threads, and says what it had to skip", () => {
  const source = `
import api, multiprocessing, threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
SPAWN = multiprocessing.get_context("spawn")
RATE, NAMES, LATE = 1, {}, {}
def set_up():
    global RATE
    threading.Thread(target=int).start()
    RATE = 5
set_up()
with ThreadPoolExecutor() as threads: NAMES["a"] = threads.submit(str.upper, "a").result()
with ProcessPoolExecutor(1, SPAWN) as pool: LATE["n"] = pool.submit(int).result()
def look(): return RATE, NAMES
with ProcessPoolExecutor(1, SPAWN) as workers: print(workers.submit(look).result())`;
  const { stdout, stderr } = runProgram(scripts({ "a.py": source }), "await start().close();");
  expect(stdout).toBe("(5, {'a': 'A'})\n");
  expect(stderr).toMatch(/^plugins\/python\/a.py:12 starts processes, so a worker[^\n]*\n$/);
});

test("a library's finder without find_spec breaks neither imports nor later plugins", () => {
  const files = scripts({
    "_helper.py": "",
    "a.py": `
import sys
class OldFinder:
    def find_module(self, name, path=None): return None
sys.meta_path.insert(1, OldFinder())
import _helper, logging
print("a")`,
    "b.py": "print('b')",
  });
  const env = { ...process.env, PYTHONWARNINGS: "ignore" };
  expect(runProgram(files, "await start().close();", { env }).stdout).toBe("a\nb\n");
});
