import { describe, expect, test } from "vitest";
import { launch } from "../support/command.ts";
import { startHost } from "../support/host.ts";
import { bothWays } from "./python/support.ts";

const SLEEPERS = {
  "python/a.py": `
import api, asyncio
@api.on("x")
async def slow(name, payload):
    print("before", payload)
    await asyncio.sleep(0.05)
    if payload == "bad": raise ValueError("boom")
    api.send("x.done", payload)
api.on("x.done", lambda name, payload: print("after", payload))`,
  "js/a.js": `

api.on("x", async (name, payload) => {

  console.log("before", payload);
  await new Promise((resolve) => setTimeout(resolve, 50));
  if (payload === "bad") throw new Error("boom");
  api.send("x.done", payload);
});
api.on("x.done", (name, payload) => console.log("after", payload));`,
};

describe.each(Object.keys(SLEEPERS))("an async handler in %s", (file) => {
  const start = () => startHost({ [`plugins/${file}`]: SLEEPERS[file] });

  test("runs up to its first wait during the dispatch, and is finished by the host's clock", () => {
    const run = start();
    run.send("x", "1");
    run.clock.advance(20);
    run.send("x", "2");
    run.clock.advance(29);
    expect(run.said()).toEqual(["before 1", "before 2"]);
    run.clock.advance(22);
    expect(run.said().slice(2)).toEqual(["after 1", "after 2"]);
    expect(run.clock.alarms.size).toBe(0);
  });

  test("has its late error logged like any other", () => {
    const run = start();
    run.send("x", "bad");
    run.clock.advance(51);
    expect(run.errors()).toEqual([
      expect.stringMatching(`the handler of "x" failed: plugins/${file}:7: .*boom`),
    ]);
  });

  test("goes with its plugin", () => {
    const run = start();
    run.send("x", "1");
    run.unload("a");
    expect(run.clock.alarms.size).toBe(0);
    run.clock.advance(100);
    expect([run.said(), run.errors(), run.warnings()]).toEqual([["before 1"], [], []]);
  });
});

test("JS has setInterval, arguments for timeouts, and top-level await", () => {
  const run = startHost({
    "plugins/js/a.js": `
      let beats = 0;
      const id = setInterval((word) => { console.log(word, ++beats); if (beats === 2) clearInterval(id); }, 10, "beat");
      clearTimeout(setTimeout(() => console.log("cleared"), 1));
      queueMicrotask(() => console.log("soon"));
      await new Promise((resolve) => setTimeout(resolve, 15));
      console.log("awaited");`,
  });
  run.clock.advance(100);
  expect([run.said(), run.errors()]).toEqual([["soon", "beat 1", "awaited", "beat 2"], []]);
});

test("a JS handler's own error is not hidden by a stray rejection", () => {
  const run = startHost({
    "plugins/js/a.js":
      'api.on("x", () => { Promise.reject(new Error("stray")); throw new Error("own"); });',
  });
  run.send("x");
  expect(run.errors()).toEqual([expect.stringContaining("stray"), expect.stringContaining("own")]);
});

test("Python tasks nest through events, in one plugin and across plugins", () => {
  const run = startHost({
    "plugins/python/a.py": `
import api, asyncio
@api.on("outer")
async def outer():
    me = asyncio.current_task()
    await asyncio.sleep(0.01)
    api.send("inner")
    print("same task", asyncio.current_task() is me)
    print(await asyncio.gather(asyncio.sleep(0.01, "x"), asyncio.wait_for(asyncio.sleep(0, "y"), 1)))
@api.on("inner")
async def inner():
    print("inner begins")
    await asyncio.sleep(0)
    print("inner ends")`,
    "plugins/python/b.py":
      "import api, asyncio\napi.on('inner', lambda: print(asyncio.run(asyncio.sleep(0, 'own loop'))))",
  });
  run.send("outer");
  run.clock.advance(50);
  expect([run.said(), run.errors()]).toEqual([
    ["inner begins", "own loop", "same task True", "inner ends", "['x', 'y']"],
    [],
  ]);
});

test("a plain Python handler can wake a task, and unloading cancels it", () => {
  const run = startHost({
    "plugins/python/a.py": `
import api, asyncio
@api.on("ready")
async def consume():
    queue = asyncio.Queue()
    api.on("x", lambda name, payload: queue.put_nowait(payload))
    try:
        while True: print(await queue.get())
    finally: print("cancelled")`,
  });
  run.clock.advance(5);
  run.send("x", "one");
  run.clock.advance(1);
  run.unload("a");
  expect([run.said(), run.errors()]).toEqual([["one", "cancelled"], []]);
});

test("Python tasks can wait for threads and sockets, and one that spins starves nothing", async () => {
  const running = launch({
    "plugins/python/a.py": `
import api, asyncio, socket, threading, time
@api.on("ready")
async def wait():
    print(await asyncio.to_thread(lambda: time.sleep(0.02) or "thread"))
    near, far = socket.socketpair()
    threading.Timer(0.02, far.send, [b"socket\\n"]).start()
    reader, writer = await asyncio.open_connection(sock=near)
    print((await reader.readline()).decode().strip())
    while True: await asyncio.sleep(0)`,
  });
  await running.until("socket");
  const run = await running.quit();
  expect([run.said(), run.errors(), run.warnings(), run.status]).toEqual([
    ["thread", "socket"],
    [],
    [],
    0,
  ]);
});

test.each([
  ["python/a.py", "import api\n@api.provide('f')\nasync def f(): pass"],
  ["js/a.js", "api.provide('f', async () => 1)"],
])("a plain call cannot have an async function in %s", (file, source) => {
  const run = startHost({ [`plugins/${file}`]: source });
  expect(() => run.host.functions.call("test", "f", [])).toThrow("use call_async");
});

test("a JS top level that fails after a wait has failed to load, and the last good version returns", () => {
  const run = startHost({ "plugins/js/a.js": 'console.log("good");' });
  run.edit({
    "plugins/js/a.js": "await new Promise((resolve) => setTimeout(resolve, 10));\nnope();",
  });
  run.clock.advance(10);
  expect(run.errors()).toEqual([
    expect.stringContaining("a.js failed to load: plugins/js/a.js:2: ReferenceError"),
  ]);
  expect([run.said(), run.state("a")]).toEqual([["good", "good"], "running"]);
});

test("the error of a Python task that is kept and never awaited is logged at the end", () => {
  const run = startHost({
    "plugins/python/a.py": `
import api, asyncio
kept = []
async def bad(): raise ValueError("boom")
@api.on("ready")
async def begin(): kept.append(asyncio.create_task(bad()))`,
  });
  run.clock.advance(5);
  run.unload("a");
  expect(run.errors()).toEqual([
    expect.stringContaining("a task failed: plugins/python/a.py:4: ValueError"),
  ]);
});

bothWays(({ start }) => {
  test("Python tasks from the top level and from plain handlers run on the plugin's loop", () => {
    const run = start({
      "a.py": `
import api, asyncio
from asyncio import create_task
loop = asyncio.get_event_loop()
async def say(word):
    await asyncio.sleep(0.01)
    print(word, asyncio.get_running_loop() is loop)
loop.create_task(say("top"))
print(asyncio.run(asyncio.sleep(0, "run")))
loop.call_later(0.02, print, "later")
api.on("x", lambda: create_task(say("plain")))
api.on("x", lambda: asyncio.ensure_future(say("future")))`,
    });
    run.clock.advance(30);
    run.send("x");
    run.clock.advance(30);
    expect([run.said().slice(0, 3), run.said().slice(3).sort(), run.errors()]).toEqual([
      ["run", "top True", "later"],
      ["future True", "plain True"],
      [],
    ]);
  });
});

test("a Python plugin can run its loop itself, close it, or give it to a thread", () => {
  const run = startHost({
    "plugins/python/a.py": `
import api, asyncio
loop = asyncio.get_event_loop()
print(loop.run_until_complete(asyncio.sleep(0.01, "waited")))
loop.close()
@api.on("ready")
async def later():
    await asyncio.sleep(1)
    print("a new loop")`,
    "plugins/python/b.py": `
import asyncio, threading
loop = asyncio.get_event_loop()
threading.Thread(target=loop.run_forever).start()
print(asyncio.run_coroutine_threadsafe(asyncio.sleep(0.01, "in a thread"), loop).result())`,
  });
  run.clock.advance(1001);
  run.reload("b");
  expect([run.said(), run.errors(), run.warnings()]).toEqual([
    ["waited", "in a thread", "a new loop", "in a thread"],
    [],
    [],
  ]);
});

test("a Python plugin that runs its loop for ever is stopped by the timeout", async () => {
  const run = await launch({
    "plugins.ini": "[HOST]\ntimeout = 200ms",
    "plugins/python/a.py":
      "import api, asyncio\napi.on('ready', lambda: asyncio.get_event_loop().run_forever())",
  }).quit();
  expect([run.errors(), run.status]).toEqual([[expect.stringContaining("timed out")], 0]);
});

test("a Python task on a loop of the plugin's own making, which nothing runs, gets a warning", () => {
  const run = startHost({
    "plugins/python/a.py": `
import api, asyncio
loop = asyncio.new_event_loop()
asyncio.set_event_loop(loop)
task = asyncio.get_event_loop().create_task(asyncio.sleep(0))
api.on_unload(lambda: loop.run_until_complete(task))`,
  });
  expect(run.said()).toEqual([expect.stringContaining("tasks wait on a loop that nothing runs")]);
});
