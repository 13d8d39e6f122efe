// Measures what `ctl` and the dashboard cost a host that has 100,000 events a second.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { packageFile } from "../src/base/lazy.ts";
import { assertCount, median } from "./measure.ts";
import { atMost, duration, startTable } from "./report.ts";
import { startHost, talk, TALKERS, workshop } from "./workshop.ts";

const EVENTS_A_SECOND = 100_000;
const BATCH = 1000;
const SPELL_MS = 2000;
const ROUNDS = 5;

/** The dashboard follows `watch` and `logs`, and `trace` on request. */
const WATCHERS = {
  nobody: { commands: [], reads: true },
  "the dashboard": { commands: [["watch"], ["logs"]], reads: true },
  "the dashboard, tracing every event": {
    commands: [["watch"], ["logs"], ["trace", "*"]],
    reads: true,
  },
  "a tracer that never reads": { commands: [["trace", "*"]], reads: false },
};

export async function watching(): Promise<void> {
  const host = startHost(
    { a: TALKERS.Lua, b: TALKERS.Lua },
    { control: true, log: () => undefined },
  );
  const work = talk(host, "a", "b", 8);

  /** The host's processor time for one event, in nanoseconds. */
  async function spell({
    commands,
    reads,
  }: (typeof WATCHERS)[keyof typeof WATCHERS]): Promise<number> {
    const ctl = [packageFile("dist/src/cli/bin.js"), "ctl", "--json", "--folder", workshop()];
    const clients = commands.map((words) =>
      spawn(process.execPath, [...process.execArgv, ...ctl, ...words]),
    );
    const speaking = setInterval(() => {
      work.run(1);
    }, 20);
    await Promise.all(clients.map(({ stdout }) => once(stdout, "data")));
    clearInterval(speaking);
    if (!reads) for (const { stdout } of clients) stdout.pause();
    const [before, used, began] = [work.done(), process.cpuUsage(), performance.now()];
    const count = (EVENTS_A_SECOND * SPELL_MS) / 1000;
    for (let sent = BATCH; sent <= count; sent += BATCH) {
      work.run(BATCH);
      await sleep(began + (sent * 1000) / EVENTS_A_SECOND - performance.now());
    }
    const { user, system } = process.cpuUsage(used);
    assertCount("events", work.done() - before, count);
    await Promise.all(clients.map((client) => (client.kill("SIGKILL"), once(client, "exit"))));
    return ((user + system) * 1000) / count;
  }

  await spell(WATCHERS.nobody);
  // So that `logs` has a line to show that it has begun.
  host.warn("watched");
  const times = Object.values(WATCHERS).map(() => new Array<number>());
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, watcher] of Object.values(WATCHERS).entries()) {
      times[index]?.push(await spell(watcher));
    }
  }
  const row = startTable(
    "Watching 100,000 events a second",
    "who watches",
    "the host's time for an event",
    "times as much (at most 1.2)",
  );
  const medians = times.map(median);
  for (const [index, name] of Object.keys(WATCHERS).entries()) {
    const time = medians[index] ?? NaN;
    row(name, duration(time), atMost(1.2, time / (medians[0] ?? NaN)));
  }
  await host.close();
}
