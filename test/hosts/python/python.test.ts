import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { startHost } from "../../support/host.ts";
import { scripts, startPython } from "./support.ts";

test("a handler may declare fewer parameters, and may be any callable", () => {
  const run = startPython({
    "a.py": `
import api, functools
class Thing:
    def method(self, name): print("method", name)
    def __call__(self, name, payload): print("object", payload)
thing = Thing()
@api.on("x")
@api.on("y")
def bare(): print("bare")
api.on("x", thing.method)
api.on("x", thing)
api.on("x", functools.partial(print, "partial"))
api.on("x", lambda *all: print(all))
api.send("x", "p")
print(api.off(thing.method), api.off("y", bare))`,
  });
  expect(run.said()).toEqual([
    "bare",
    "method x",
    "object p",
    "partial x p",
    "('x', 'p')",
    "True True",
  ]);
});

test("@api.on without an event name says so", () => {
  const run = startPython({ "a.py": "import api\n@api.on\ndef tick(): pass" });
  expect(run.errors()).toEqual([expect.stringContaining('write @api.on("name")')]);
});

test("sys.exit() affects only its plugin, while loading and in a handler", () => {
  const run = startPython({
    "a.py": "import sys\nsys.exit(3)",
    "b.py": "import api, sys\napi.on('x', lambda: sys.exit())",
    "c.py": "import api\napi.on('x', lambda: print('heard'))",
  });
  run.send("x");
  expect(run.errors()).toEqual([
    expect.stringContaining("a.py failed to load: plugins/python/a.py:2: SystemExit"),
    expect.stringContaining('b.py: the handler of "x" failed: plugins/python/b.py:2: SystemExit'),
  ]);
  expect(run.said()).toEqual(["heard"]);
});

test("scripts named like standard modules, and neighbours, each run once, as themselves", () => {
  const run = startPython({
    "a.py": "import b, random\nprint(b.VALUE, hasattr(random, 'randint'))",
    "b.py": "import api\nVALUE = 7\nprint('b')\napi.on('x', lambda: print('heard'))",
    "c.py": "from b import VALUE\nprint(VALUE)",
    "random.py": "import random\nprint(random.randint(4, 4))",
    "test.py": "print('test')",
  });
  run.send("x");
  expect(
    run.records.filter(({ plugin }) => plugin !== "host").map((r) => `${r.plugin} ${r.message}`),
  ).toEqual(["b.py b", "a.py 7 True", "c.py 7", "random.py 4", "test.py test", "b.py heard"]);
});

test("helpers and packages import as usual, and no bytecode is left", () => {
  const run = startPython({
    "_util.py": "import api\ndef greet(): api.info('hello')",
    "lib/maths.py": "TWO = 2",
    "a.py": "import _util\nfrom lib import maths\n_util.greet()\nprint(maths.TWO)",
    "pack/__init__.py": "from . import part\nimport pack.part, _util\n_util.greet()",
    "pack/part.py": `
import dataclasses, pickle
@dataclasses.dataclass
class Point: x: int
print(pickle.loads(pickle.dumps(Point(1))))`,
  });
  expect([run.said("a.py"), run.said("pack"), run.errors()]).toEqual([
    ["hello", "2"],
    ["Point(x=1)", "hello"],
    [],
  ]);
  expect(fs.readdirSync(run.folder, { recursive: true }).join()).not.toContain("__pycache__");
});

test("an error in a helper is placed in the helper", () => {
  const run = startPython({ "_util.py": "\n\ndef broken(:", "a.py": "import _util" });
  expect(run.errors()).toEqual([
    expect.stringContaining("a.py failed to load: plugins/python/_util.py:3: SyntaxError"),
  ]);
});

test("endless recursion is an error of that plugin", () => {
  const run = startPython({ "a.py": "def down(): down()\ndown()" });
  expect(run.errors()).toEqual([expect.stringContaining("a.py:1: RecursionError")]);
});

test("so is deep recursion in C, however deep the events are nested", () => {
  const run = startPython({
    "a.py": `
import api, json, pickle
nested = []
for _ in range(200_000): nested = [nested]
@api.on("down")
def down(name, depth):
    if depth: return api.send("down", depth - 1)
    for deep in (lambda: json.loads("[" * 1_000_000), lambda: pickle.dumps(nested)):
        try: deep()
        except RecursionError: print("caught")
api.send("down", 20)`,
  });
  expect([run.said(), run.errors()]).toEqual([["caught", "caught"], []]);
});

test("all printing is logged: in parts, as bytes, unfinished, and to standard error", () => {
  const run = startPython({
    "a.py": `
import sys
print("one", end=" "); print("line")
sys.stdout.buffer.write(b"bytes\\n")
print("flushed", end="", flush=True)
print("careful", file=sys.stderr)
sys.stdout.write("unfinished")`,
  });
  run.unload("a");
  expect(run.said()).toEqual(["one line", "bytes", "flushed", "careful", "unfinished"]);
  expect(run.records.find(({ message }) => message === "careful").level).toBe("WARN");
});

test("a file that a script leaves open is flushed when it is unloaded", () => {
  const run = startPython({ "a.py": "out = open(__file__ + '.txt', 'w')\nout.write('kept')" });
  run.unload("a");
  expect(fs.readFileSync(path.join(run.folder, "plugins/python/a.py.txt"), "utf8")).toBe("kept");
});

test("a thread keeps counting while the host is idle", async () => {
  const run = startPython({
    "a.py": `
import api, threading, time
def count():
    for n in range(50): time.sleep(0.001)
    open(__file__ + ".done", "w").close()
threading.Thread(target=count).start()`,
  });
  await expect
    .poll(() => fs.existsSync(path.join(run.folder, "plugins/python/a.py.done")))
    .toBe(true);
});

test("threads call the host as their plugin, and handlers run on the main thread", async () => {
  const run = startPython({
    "a.py": `
import api, threading
main = threading.current_thread()
def heard(name, payload): print(payload, threading.current_thread() is main)
def work():
    api.on("x", heard)
    api.store("k", "stored")
    api.send("x", api.load("k"))
    try: api.send(1)
    except TypeError: threading.Thread(target=api.info, args=["direct"]).start()
threading.Thread(target=work).start()`,
  });
  await expect.poll(() => run.said("a.py")).toEqual(["stored True", "direct"]);
});

test("a script can wait for a thread that logs", async () => {
  const run = startPython({
    "a.py":
      "import threading\nt = threading.Thread(target=print, args=['hi'])\nt.start()\nt.join()",
  });
  await expect.poll(run.said).toEqual(["hi"]);
});

test("a thread's error is logged, and a thread can unload a plugin that joins it", async () => {
  const run = startPython({
    "a.py": "import threading\nthreading.Thread(target=lambda: 1 / 0).start()",
    "b.py": `
import api, threading
worker = threading.Thread(target=api.unload_plugin, args=["b"])
api.on_unload(worker.join)
worker.start()`,
  });
  await expect.poll(() => run.state("b")).toBe("unloaded");
  await expect
    .poll(run.errors)
    .toEqual([expect.stringContaining("a.py: a thread failed: plugins/python/a.py:2: Zero")]);
});

test("functions are let go when their timers and subscriptions end", () => {
  const run = startPython({
    "a.py": `
import api, weakref
alive = weakref.WeakSet()
def fresh():
    def handler(): pass
    alive.add(handler)
    return handler
api.timer(1, fresh())
api.cancel(api.timer(1, fresh(), True))
api.off(api.on("x", fresh()))
api.off(fresh())
api.on("count", lambda: print(len(alive)))`,
  });
  run.send("count");
  run.clock.advance(1);
  run.send("count");
  expect(run.said()).toEqual(["1", "0"]);
});

test("a handler can wait for threads that use the host, and their lines stay in order", () => {
  const run = startPython({
    "a.py": `
import api, threading
from concurrent.futures import ThreadPoolExecutor
api.on("job", lambda name, payload: print("handled", payload))
def job(n):
    print("logged", n)
    api.store("n", n)
    api.send("job", api.load("n"))
@api.on("go")
def go():
    with ThreadPoolExecutor(1) as pool: list(pool.map(job, range(2)))
    print("done")
stopping = threading.Event()
def beat():
    while not stopping.is_set(): api.send("beat")
worker = threading.Thread(target=beat)
worker.start()
api.on_unload(lambda: (stopping.set(), worker.join(), print("joined")))`,
  });
  run.send("go");
  run.unload("a");
  expect(run.said()).toEqual(["logged 0", "handled 0", "logged 1", "handled 1", "done", "joined"]);
});

test("each plugin has its own copy of a helper, the one beside it", () => {
  const importer =
    "import importlib, _u\n_u.seen.append(1)\nprint(_u.WHERE, _u.seen, importlib.import_module('_u') is _u)";
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nA = one/a.py\nB = two/a.py\nC = two/a.py",
    "plugins/one/a.py": importer,
    "plugins/one/_u.py": "WHERE, seen = 'one', []",
    "plugins/two/a.py": importer,
    "plugins/two/_u.py": "WHERE, seen = 'two', []",
  });
  expect(run.said()).toEqual(["one [1] True", "two [1] True", "two [1] True"]);
});

test("an edited plugin reloads the plugins that import it", () => {
  const run = startPython({ "a.py": "import b\nprint(b.VALUE)", "b.py": "VALUE = 1" });
  run.edit(scripts({ "b.py": "VALUE = 2" }));
  expect(run.said()).toEqual(["1", "2"]);
});

test("an unloaded plugin's objects can be collected, and its threads end", () => {
  const run = startPython({
    "a.py":
      "import api, asyncio\nclass Marker: pass\nkept = Marker()\napi.on('pluginLoaded', lambda: asyncio.sleep(9))",
    "b.py": `
import api, gc, threading
@api.on("count")
def count():
    gc.collect()
    print(sum(type(each).__name__ == "Marker" for each in gc.get_objects()), threading.active_count())`,
  });
  run.send("count");
  for (let i = 0; i < 20; i++) run.reload("a");
  run.send("count");
  expect(run.said()).toEqual([expect.stringMatching(/^1 /), run.said()[0]]);
});

test("a declared encoding is honoured, and a generator is no handler", () => {
  const source =
    "# coding: iso-8859-2\nimport api\nprint('\xb3')\napi.on('ready', lambda: (yield))";
  const run = startPython({ "a.py": Buffer.from(source, "latin1") });
  expect([run.said(), run.errors()]).toEqual([["ł"], [expect.stringContaining("`yield`")]]);
});
