import fc from "fast-check";
import { expect, test } from "vitest";
import { systemClock } from "../../src/base/clock.ts";
import { Timers } from "../../src/bus/timers.ts";
import { startHost, testClock } from "../support/host.ts";

test("timers fire by due time, then in the order they were started, except cancelled ones", () => {
  const plans = fc.array(fc.record({ delay: fc.nat(20), cancelled: fc.boolean() }), {
    maxLength: 60,
  });
  const holds = (plan) => {
    const clock = testClock();
    const timers = new Timers(clock);
    const fired = [];
    const cancels = plan.map(({ delay }, index) =>
      timers.start(delay, false, () => fired.push(index)),
    );
    plan.forEach(({ cancelled }, index) => cancelled && cancels[index]());
    clock.advance(20);
    const live = [...plan.keys()].filter((index) => !plan[index].cancelled);
    expect(fired).toEqual(live.sort((a, b) => plan[a].delay - plan[b].delay));
    expect(clock.alarms.size).toBe(0);
  };
  fc.assert(fc.property(plans, holds), { seed: 1 });
});

test("slow handlers cause no drift, and after a stall missed beats are dropped", () => {
  const clock = testClock();
  const beats = [];
  const handlerTimes = [3, 3, 45, 3, 3];
  new Timers(clock).start(10, true, () => {
    beats.push(clock.time);
    clock.time += handlerTimes.shift();
  });
  clock.advance(95);
  expect(beats).toEqual([10, 20, 30, 80, 90]);
});

test("a delay too long for Node does not fire at once", async () => {
  const timers = new Timers(systemClock);
  const fired = [];
  const cancel = timers.start(2 ** 32, false, () => fired.push("distant"));
  await new Promise((resolve) => timers.start(5, false, resolve));
  cancel();
  expect(fired).toEqual([]);
});

test("the host wakes for tick only while something listens", () => {
  const run = startHost({
    "plugins/lua/a.lua": `
      local function once() print("tick") api.off(once) end
      api.on("listen", function() api.on("tick", once) end)`,
  });
  for (const expected of [["tick"], ["tick", "tick"]]) {
    expect(run.clock.alarms.size).toBe(0);
    run.send("listen");
    run.clock.advance(100);
    expect(run.said()).toEqual(expected);
  }
});
