import { afterEach, beforeAll, describe, expect, test } from "vitest";
import { startHost } from "../../support/host.ts";
import { bothWays, lines, runProgram, scripts } from "./support.ts";

const SOURCE = `
import api, asyncio, functools, threading, time
def provided(fn): return api.provide(fn.__name__, fn)
def handler(fn): return api.on(fn.__name__, fn)
api.provide("double", lambda n: 2 * n)

async def add(a, b):
    print("ran")
    return a + await api.call_async("double", b)
class Thing:
    async def method(self, n): return await add(1, n)
api.provide("method", Thing().method)
api.provide("partial", functools.partial(add, 1))
api.provide("coroutine", lambda n: add(1, n))
api.provide("task", lambda n: asyncio.create_task(add(1, n)))
api.provide("gathered", lambda n: asyncio.gather(add(1, n)))
api.provide("passes", lambda: api.call_async("absent"))

@provided
async def combines():
    task = asyncio.create_task(api.call_async("double", 1))
    await asyncio.sleep(0)
    return await asyncio.gather(task, asyncio.wait_for(api.call_async("method", 2), 60))

@provided
async def cancels_itself():
    asyncio.current_task().cancel()
    await api.sleep(5) # cancelled here
@provided
async def gives_a_set(): return {1}

@handler
async def cancels():
    unstarted = asyncio.create_task(api.wait("never", 50))
    unstarted.cancel()
    try: await asyncio.wait_for(asyncio.gather(api.wait("never"), api.sleep("1h")), 0.01)
    except asyncio.TimeoutError: print("gave up")

async def listen(wrap):
    while (event := await wrap(api.wait("x")))["payload"]: print(event["payload"])
@handler
async def listens():
    await asyncio.gather(listen(lambda it: it), listen(lambda it: asyncio.wait_for(it, 60)))
@handler
async def sends():
    for payload in ("1", "2", ""): api.send("x", payload)
api.on("ping", lambda: api.send("pong", "at once"))
@handler
async def asks():
    reply = api.wait("pong")
    api.send("ping")
    print((await reply)["payload"])

@handler
def forgets():
    api.sleep(5) # dropped
    kept = api.wait("never") # kept
@handler
def blocks():
    for run in (asyncio.run, asyncio.get_event_loop().run_until_complete):
        try: run(api.wait("never"))
        except RuntimeError as error: print(error)

async def in_thread():
    print(await asyncio.gather(api.call_async("double", 4), api.call_async("double", 5)))
    try: await api.wait("never")
    except RuntimeError as error: print(error)
api.on("threads", lambda: threading.Thread(target=lambda: asyncio.run(in_thread())).start())

shared = {}
async def caller_after(wait):
    await wait
    return api.caller()
async def locked():
    async with shared.setdefault("lock", asyncio.Lock()): await asyncio.sleep(0.001)
@provided
async def who():
    gate = shared.setdefault("gate", asyncio.get_running_loop().create_future())
    waits = (gate, asyncio.sleep(0.002), locked())
    return [*await asyncio.gather(*map(caller_after, waits)), api.caller()]
api.on("open", lambda: shared["gate"].set_result(None))
@provided
async def who_in_thread(): return await asyncio.to_thread(api.caller)
async def show_caller(): print(await caller_after(asyncio.sleep(0)))
api.on("spawns", lambda: asyncio.create_task(show_caller()))
@handler
async def relays(): api.send("spawns")

async def stop_if(wanted):
    await asyncio.sleep(0.001)
    if wanted: api.stop()
@api.hook("stops")
async def stops(value): await asyncio.create_task(stop_if(value == "stop"))
api.hook("stops", lambda value: "went on")

async def work():
    await asyncio.sleep(0.001)
    time.sleep(0.06)
@provided
async def crowd(): return len(await asyncio.gather(*(work() for _ in range(8))))
async def spin():
    await asyncio.sleep(0.001)
    while True: pass
api.hook("spins", lambda value: spin())
@handler
async def spins_in_subtask(): await asyncio.gather(spin())

@handler
def gets_ready():
    @api.on_ready
    async def fails():
        await api.call_async("double", 1)
        raise ValueError("not ready")`;

const placeOf = (text) =>
  `plugins/python/a.py:${SOURCE.split("\n").findIndex((line) => line.includes(text)) + 1}`;

bothWays(({ files }) => {
  describe("one plugin", () => {
    let run;
    beforeAll(() => {
      const endings = [];
      const atEnd = (ending) => endings.unshift(ending);
      run = startHost(files({ "a.py": SOURCE }, "timeout = 400ms"), { atEnd });
      return async () => {
        for (const ending of endings) await ending();
      };
    });
    afterEach(() => void run.records.splice(0));
    const leftBehind = () => [run.clock.alarms.size, run.listened().includes("never")];

    test.each(["method", "partial", "coroutine", "task", "gathered"])(
      "a function can be async as a %s, which a plain call does not run",
      (name) => {
        expect(() => run.ask("call", name, 2)).toThrow("use call_async");
        expect([run.askAsync("call", name, 2), run.said(), run.errors()]).toEqual([
          [{ value: name === "gathered" ? [5] : 5 }],
          ["ran"],
          [],
        ]);
      },
    );

    test("gather, wait_for and tasks finish on a clock that stands still", () => {
      expect([run.askAsync("call", "combines"), leftBehind()]).toEqual([
        [{ value: [2, 5] }],
        [0, false],
      ]);
    });

    test.each([
      ["cancels_itself", `${placeOf("# cancelled here")}: it was cancelled before it answered`],
      ["passes", `${placeOf('"absent"')}: call_async: no plugin provides "absent"`],
      ["gives_a_set", "a value of type set"],
    ])("%s ends its call with an error", (name, message) => {
      expect([run.askAsync("call", name), run.errors(), leftBehind()]).toEqual([
        [{ error: expect.stringContaining(message) }],
        [],
        [0, false],
      ]);
    });

    test("cancelling a task gives up the host's wait", () => {
      run.send("cancels");
      expect(run.listened()).toContain("never");
      run.clock.advance(11);
      expect([run.said(), leftBehind()]).toEqual([["gave up"], [0, false]]);
    });

    test("a loop around wait misses no event, even from a task of the same plugin", () => {
      run.send("listens");
      run.send("sends");
      expect([run.said(), run.errors(), leftBehind()]).toEqual([
        ["1", "1", "2", "2"],
        [],
        [0, false],
      ]);
    });

    test("wait listens before it is awaited", () => {
      run.send("asks");
      expect(run.said()).toEqual(["at once"]);
    });

    test("a forgotten await is logged with its line", () => {
      run.send("forgets");
      expect([lines(run), leftBehind()]).toEqual([
        [
          expect.stringContaining(`${placeOf("# dropped")}: api.sleep(...) was never awaited`),
          expect.stringContaining(`${placeOf("# kept")}: api.wait(...) was never awaited`),
        ],
        [0, false],
      ]);
    });

    test("a wait that would block the host for ever is an error", () => {
      run.send("blocks");
      const advice = expect.stringMatching(/^wait: the host cannot answer .* async handler/);
      expect([run.said(), leftBehind()]).toEqual([
        [advice, advice],
        [0, false],
      ]);
    });

    test("caller is right after any wait, with callers interleaved", () => {
      const results = {};
      for (const caller of ["one", "two", "three"]) {
        const request = { operation: "call", name: "who", caller, args: [] };
        run.host.functions.askAsync(request, ({ value }) => (results[caller] = value.parse()));
      }
      run.clock.advance(10);
      run.send("open");
      expect(results).toEqual({
        one: Array(4).fill("one"),
        two: Array(4).fill("two"),
        three: Array(4).fill("three"),
      });
    });

    test("caller is right in the task of a plain handler, and in to_thread", async () => {
      run.send("spawns");
      run.send("relays");
      expect(run.said()).toEqual(["test", "a.py"]);
      const outcomes = run.askAsync("call", "who_in_thread");
      await expect.poll(() => (run.clock.advance(1), outcomes)).toEqual([{ value: "test" }]);
    });

    test("stop in a subtask ends its own filter only", () => {
      const outcomes = ["go", "stop", "go"].map((value) => run.askAsync("filter", "stops", value));
      run.clock.advance(2);
      expect(outcomes.flat().map(({ value }) => value)).toEqual(["went on", "stop", "went on"]);
    });

    test("tasks that wake together each have the full time limit", () => {
      const outcomes = run.askAsync("call", "crowd");
      run.clock.advance(1);
      expect([outcomes, run.errors()]).toEqual([[{ value: 8 }], []]);
    });

    test("what spins after a wait times out once, under its own name", () => {
      const timeout = `${placeOf("while True: pass")}: it timed out after 400ms`;
      const outcomes = run.askAsync("filter", "spins", 1);
      run.send("spins_in_subtask");
      run.clock.advance(1);
      expect([outcomes, run.errors()]).toEqual([
        [{ error: expect.stringContaining(timeout) }],
        [expect.stringContaining(`the handler of "spins_in_subtask" failed: ${timeout}`)],
      ]);
    });

    test("the late error of an on_ready function has its name and line", () => {
      run.send("gets_ready");
      expect(run.errors()).toEqual([
        expect.stringContaining(`the handler of "ready" failed: ${placeOf("not ready")}: Value`),
      ]);
    });

    test("a thread can wait with asyncio.run, until the plugin is unloaded", async () => {
      run.send("threads");
      await expect.poll(() => run.listened()).toContain("never");
      run.unload("a");
      await expect.poll(() => run.said()).toEqual(["[8, 10]", "the plugin has been unloaded"]);
    });
  });
});

test("a chain through a program's async function needs no clock", () => {
  const files = scripts({
    "a.py": `
import api, asyncio
@api.provide("total")
async def total(*ids): return sum(await asyncio.gather(*(api.call_async("price", id) for id in ids)))`,
  });
  const { stdout, stderr } = runProgram(
    files,
    `const clock = (await import("plugbus")).createManualClock();
    const host = await start((options) => createHost({ ...options, clock }));
    host.provide("price", async (id) => 10 * id);
    console.log(await host.callAsync("total", 1, 2));
    await host.close();`,
  );
  expect([stdout, stderr]).toEqual(["30\n", ""]);
});
