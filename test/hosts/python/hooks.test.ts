import { expect, test } from "vitest";
import { runProgram, scripts, startPython } from "./support.ts";

test("hook, schedule and on_ready are decorators that return the function", () => {
  const run = startPython({
    "a.py": `
import api
@api.hook("order")
def second(value): return value + "b"
@api.hook("order", priority=0)
def first(value): return value + "a"
@api.schedule("0 7 * * *")
def local(): print("local")
@api.schedule("0 7 * * *", timezone="Asia/Tokyo")
def far(): print("far")
@api.on_ready
def ready(): print(*(each.__name__ for each in (first, second, local, far, ready)))
for bare in (api.hook, api.schedule):
    try: bare(first)
    except TypeError as error: print(str(error).partition("write ")[2])`,
  });
  run.clock.advance(24 * 3_600_000);
  expect([
    run.ask("filter", "order", ""),
    run.said().slice(0, 3),
    run.said().slice(3).sort(),
  ]).toEqual([
    "ab",
    ['@api.hook("name")', '@api.schedule("0 7 * * *")', "first second local far ready"],
    ["far", "local"],
  ]);
});

test("from api import * hides neither the builtin filter nor what was imported before", () => {
  const run = startPython({
    "a.py": `
from time import sleep
from api import *
print(list(filter(None, [0, 1])), sleep.__module__, hook.__module__, DEFAULT)`,
  });
  expect(run.said()).toEqual(["[1] time api 1"]);
});

test("a thread can filter and collect while a handler waits for it", async () => {
  const run = startPython({
    "a.py": `
import api, threading
api.hook("h", lambda n: n + 1)
thread = threading.Thread(target=lambda: print(api.filter("h", 1), api.collect("h", 2)))
thread.start()
thread.join()`,
  });
  await expect.poll(() => run.said()).toEqual(["2 [{'plugin': 'a.py', 'value': 3}]"]);
});

test("hooks import no event loop, and a spawned worker gets the top level's answers", () => {
  const files = scripts({
    "a.py": `
import api, multiprocessing, sys
api.hook("h", lambda n: n + 1)
ANSWERS = [api.filter("h", 1), api.collect("h", 2)[0]["value"], api.caller()]
def answers(): return ANSWERS
@api.on_ready
def ready():
    with multiprocessing.get_context("spawn").Pool(1) as pool: print(pool.apply(answers))
    print("as" + "yncio" in sys.modules)`,
  });
  const { stdout, stderr } = runProgram(files, "await (await start()).close();");
  expect([stdout, stderr]).toEqual(["[2, 3, None]\nFalse\n", ""]);
});
