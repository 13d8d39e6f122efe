// Runs the rules against the stand-in hub, on a clock that moves when it is told to.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { createHost, createManualClock } from "plugbus";
import { expect, onTestFinished, test, vi } from "vitest";

const MINUTE = 60_000;
const folder = import.meta.dirname;

async function startHome() {
  const hub = spawn(process.execPath, ["hub.js"], { cwd: folder, env: { PORT: "0" } });
  const lines = createInterface(hub.stdout)[Symbol.asyncIterator]();
  const nextLine = async () => (await lines.next()).value;
  vi.stubEnv("HUB", (await nextLine()).split(" ").at(-1));

  // The first Monday of summer time, at 06:00 in Berlin.
  const clock = createManualClock(Date.parse("2027-03-29T04:00Z"));
  const problems = [];
  const host = createHost({ folder, clock, level: "WARN", log: (line) => problems.push(line) });
  onTestFinished(async () => {
    await host.close();
    hub.kill();
    expect(problems).toEqual([]);
  });
  let [answered, taken] = [0, 0];
  host.on("hub.answered", () => answered++);
  /** What the hub was asked next, once the rule has had the answer. */
  const request = async () => {
    while (answered <= taken) await host.wait("hub.answered");
    taken++;
    return nextLine();
  };
  return { host, clock, request };
}

test("the light goes off five minutes after the last motion", async () => {
  const { host, clock, request } = await startHome();
  const switched = [];
  host.on("light", (_, { on }) => switched.push(on));
  host.send("motion.hallway");
  expect(await request()).toMatch(/^POST \/light .*"on":true/);
  clock.advance(4 * MINUTE);
  host.send("motion.hallway");
  clock.advance(5 * MINUTE - 1);
  expect(switched).toEqual([true]);
  clock.advance(1);
  expect(await request()).toMatch(/^POST \/light .*"on":false/);
});

test("only a door that stays open is reported, and the morning begins at seven", async () => {
  const { host, clock, request } = await startHome();
  host.send("door.opened");
  clock.advance(MINUTE);
  host.send("door.closed");
  host.send("door.opened");
  clock.advance(2 * MINUTE);
  expect(await request()).toBe('POST /notify {"text":"The door is still open"}');

  clock.advance(57 * MINUTE);
  expect(await request()).toBe('POST /blinds {"open":true}');
  clock.advance(10 * MINUTE);
  const [weather, advice] = [await request(), await request()];
  expect([weather, advice]).toEqual(["GET /weather", 'POST /notify {"text":"Take an umbrella"}']);
});
