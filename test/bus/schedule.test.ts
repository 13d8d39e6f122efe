import { afterEach, expect, test, vi } from "vitest";
import { ManualClock } from "../../src/base/manual-clock.ts";
import { Schedule } from "../../src/bus/schedule.ts";
import { Timers } from "../../src/bus/timers.ts";

const HOUR = 3_600_000;
afterEach(() => vi.unstubAllEnvs());

/** The days and times in UTC at which it runs. */
function start(expression, zone, from) {
  const clock = new ManualClock(Date.parse(from));
  const runs = [];
  const fire = () => runs.push(new Date(clock.now()).toISOString().slice(8, 19));
  new Schedule(clock, expression, zone).start(new Timers(clock), fire);
  return { clock, runs };
}

// In Berlin, 02:00 becomes 03:00 on 28 March 2027, and 03:00 becomes 02:00 on 31 October.
test.each([
  ["0 7 * * *", "2027-03-27T00:00Z", 48, ["27T06:00:00", "28T05:00:00"]],
  ["0 7 * * *", "2027-10-30T00:00Z", 48, ["30T05:00:00", "31T06:00:00"]],
  ["30 2 * * *", "2027-03-28T00:00Z", 25, ["28T01:00:00", "29T00:30:00"]],
  ["30 2 * * *", "2027-10-31T00:00Z", 26, ["31T00:30:00", "01T01:30:00"]],
  ["0 * * * *", "2027-03-27T23:30Z", 3, ["28T00:00:00", "28T01:00:00", "28T02:00:00"]],
  ["0 * * * *", "2027-10-30T23:30Z", 3, ["31T00:00:00", "31T01:00:00", "31T02:00:00"]],
  ["15 0 12 * * sun", "2027-01-01T00:00Z", 7 * 24, ["03T11:00:15"]],
  ["@daily", "2027-01-01T00:00Z", 24, ["01T23:00:00"]],
])("%s from %s, in a named zone and in the host's", (expression, from, hours, expected) => {
  const named = start(expression, "Europe/Berlin", from);
  named.clock.advance(hours * HOUR);
  vi.stubEnv("TZ", "Europe/Berlin");
  const local = start(expression, undefined, from);
  local.clock.advance(hours * HOUR);
  expect([named.runs, local.runs]).toEqual([expected, expected]);
});

test("after the machine has slept through some times, it runs once", () => {
  const { clock, runs } = start("0 * * * *", "UTC", "2027-01-01T00:10Z");
  clock.epoch += 5 * HOUR;
  clock.advance(HOUR);
  expect(runs).toEqual(["01T05:11:00", "01T06:00:00"]);
});

test.each(["2030-01-01T00:00:00", "* * * * * * 2030", "@reboot", "* * * * moon"])(
  "%s is refused",
  (expression) => {
    expect(() => start(expression, "UTC", "2027")).toThrow(`"${expression}" is no cron expression`);
  },
);
