import { expect, test } from "vitest";
import { launch } from "../../support/command.ts";
import { bothWays, scripts, startPython } from "./support.ts";

bothWays(({ files, start }) => {
  test("each plugin's handler runs once, and the host then ends cleanly", async () => {
    const running = launch(
      files({
        "a.py": `
import api, os, signal, sys
def leave(number, frame):
    print("leaving on", signal.Signals(number).name)
    sys.exit(0)
signal.signal(signal.SIGTERM, leave)
signal.signal(signal.SIGUSR2, lambda *_: print("user"))
signal.signal(signal.SIGINT, signal.SIG_IGN)
api.on_unload(lambda: print("unloaded"))
print(os.getpid())`,
        "b.py": `
import asyncio, signal
asyncio.get_event_loop().add_signal_handler(signal.SIGTERM, print, "from the loop")`,
      }),
    );
    await running.until("ready");
    running.child.kill("SIGUSR2");
    await running.until("user");
    // As a signal to the process group would.
    for (const pid of new Set([Number(running.said()[0]), running.child.pid])) process.kill(pid);
    const { status } = await running.ended;
    expect([status, running.said("a.py").slice(1), running.said("b.py"), running.errors()]).toEqual(
      [0, ["user", "leaving on SIGTERM", "unloaded"], ["from the loop"], []],
    );
  });

  test("an alarm interrupts its plugin, or rings while the host is idle", async () => {
    const run = start({
      "a.py": `
import signal, time
def give_up(*_): raise TimeoutError("too slow")
signal.signal(signal.SIGALRM, give_up)
signal.alarm(100)
print(signal.alarm(0))
signal.setitimer(signal.ITIMER_REAL, 0.02)
try: time.sleep(20)
except TimeoutError as error: print(error)
signal.signal(signal.SIGALRM, lambda *_: print("rang"))
signal.setitimer(signal.ITIMER_REAL, 0.02)`,
    });
    await expect.poll(run.said).toEqual(["100", "too slow", "rang"]);
    expect([run.errors(), run.warnings()]).toEqual([[], []]);
  });
});

test("a plugin's alarm is not another's, and ends with it", async () => {
  const plugin = (seconds) => `
import api, signal
signal.signal(signal.SIGALRM, lambda *_: print("rang"))
api.on("set", lambda: signal.setitimer(signal.ITIMER_REAL, ${seconds}))`;
  const run = startPython({ "a.py": plugin(0.2), "b.py": plugin(0.1), "c.py": plugin(0.3) });
  run.send("set");
  run.unload("b");
  await expect.poll(() => run.said("c.py")).toEqual(["rang"]);
  expect([run.said("a.py"), run.said("b.py")]).toEqual([["rang"], []]);
});

test("a plugin can signal itself, and cannot take the signal of the time limit", async () => {
  const running = launch({
    "plugins.ini": "[HOST]\ntimeout = 100ms",
    ...scripts({
      "a.py": `
import api, signal
signal.signal(signal.SIGUSR1, lambda *_: print("raised"))
signal.raise_signal(signal.SIGUSR1)
signal.signal(signal.SIGURG, print)
@api.on("ready")
def spin():
    while True: pass`,
    }),
  });
  const run = await running.quit();
  expect([run.said(), run.warnings(), run.errors()]).toEqual([
    ["raised"],
    [expect.stringContaining("a.py has a handler for SIGURG")],
    [expect.stringContaining("timed out")],
  ]);
});
