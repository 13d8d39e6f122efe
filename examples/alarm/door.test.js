// Tests a plugin, here in Python, without waiting for its timers.
import { createHost, createManualClock } from "plugbus";
import { expect, onTestFinished, test } from "vitest";

test("a door that stays open for five seconds raises an alarm", () => {
  const clock = createManualClock();
  const host = createHost({ folder: import.meta.dirname, clock, level: "WARN" });
  onTestFinished(host.close);
  const alarms = [];
  host.on("alarm", (_name, alarm) => alarms.push(alarm));

  host.send("door.opened", "front");
  host.send("door.opened", "back");
  clock.advance(4999);
  host.send("door.closed", "back");
  expect(alarms).toEqual([]);

  clock.advance(1);
  expect(alarms).toEqual([{ door: "front" }]);
  expect(host.load("alarms")).toBe(1);
});
