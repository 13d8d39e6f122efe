// Measures plugins that are not trusted: their neighbours' trouble, their memory, and two at once.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { Host } from "../src/embed/index.ts";
import { assertCount, median } from "./measure.ts";
import { atLeast, atMost, duration, startTable } from "./report.ts";
import { children, Tenancy, tryTroubles } from "./tenancy.ts";
import { startHost } from "./workshop.ts";

const milliseconds = (amount: number): string => duration(amount * 1e6);

export async function troubles(): Promise<void> {
  const tenancy = await Tenancy.start();
  const verdicts = await tryTroubles(tenancy, 7, 2000);
  await tenancy.host.close();
  const columns = [
    "calls",
    "lost",
    "median",
    "99th percentile",
    "slowest",
    "times quiet (at most 3)",
  ];
  const row = startTable("Beside a troublemaker", "one plugin", ...columns);
  const quiet = verdicts[0]?.p99 ?? NaN;
  for (const { trouble, calls, lost, upsets, median, p99, slowest } of verdicts) {
    if (trouble && upsets === 0) throw new Error(`nothing came of it when the plugin ${trouble}`);
    const times = [median, p99, slowest].map(milliseconds);
    row(trouble ?? "is quiet", String(calls), String(lost), ...times, atMost(3, p99 / quiet));
  }
}

const KINDS = {
  JS: { language: "js", source: "api.on('ready', () => {});" },
  Lua: { language: "lua", source: "api.on('ready', function() end)" },
  wasmoon: { language: "lua", engine: "wasmoon", source: "api.on('ready', function() end)" },
} as const;

/** Of this process and its children, with shared pages divided among those that share them. */
async function proportionalMb(): Promise<number> {
  const sizes = [process.pid, ...(await children())].map((id) =>
    Number(/^Pss:\s*(\d+)/m.exec(readFileSync(`/proc/${id}/smaps_rollup`, "utf8"))?.[1]),
  );
  return (sizes.reduce((sum, size) => sum + size) * 1024) / 1e6;
}

/** `close` does not wait for sandboxes to die, and they must not count for the next host. */
async function closeWholly(host: Host): Promise<void> {
  await host.close();
  while ((await children()).length > 0) await sleep(10);
}

/** Megabytes and milliseconds for each. */
async function costOfMore(
  host: Host,
  count: number,
  install: (index: number) => void,
): Promise<[number, number]> {
  const [before, earlier, began] = [
    await proportionalMb(),
    host.plugins().length,
    performance.now(),
  ];
  for (let index = 0; index < count; index++) install(index);
  const time = performance.now() - began;
  const running = host.plugins().filter(({ state }) => state === "running");
  assertCount("plugins that run", running.length, earlier + count);
  return [((await proportionalMb()) - before) / count, time / count];
}

export async function tenants(): Promise<void> {
  const columns = [
    "MB for each of 50 processes (at most 40)",
    "its start",
    "MB for each of 500 in 10 groups (at most 2)",
    "its start",
  ];
  const row = startTable("Plugins in processes", "plugin", ...columns);
  for (const [name, kind] of Object.entries(KINDS)) {
    const alone = startHost({}, { settings: { trusted: false } });
    const [each, start] = await costOfMore(alone, 50, (index) => {
      alone.install(`p${index}`, kind);
    });
    await closeWholly(alone);
    const grouped = startHost({}, { settings: { trusted: false } });
    const add = (prefix: string) => (index: number) => {
      grouped.install(`${prefix}${index}`, { ...kind, group: `g${index % 10}` });
    };
    await costOfMore(grouped, 10, add("first"));
    const [more, join] = await costOfMore(grouped, 490, add("more"));
    await closeWholly(grouped);
    row(name, atMost(40, each), milliseconds(start), atMost(2, more), milliseconds(join));
  }
}

const WORKERS = {
  JS: {
    language: "js",
    source: (name: string) =>
      `api.provide("${name}.work", () => { let x = 1; for (let i = 0; i < 1e8; i++) x = (x * 31 + i) | 0; return x; });`,
  },
  Lua: {
    language: "lua",
    source: (name: string) =>
      `api.provide("${name}.work", function() local x = 1 for i = 1, 1000000 do x = (x * 31 + i) % 1000 end return x end)`,
  },
  Python: {
    language: "python",
    source: (name: string) =>
      `import api\napi.provide("${name}.work", lambda: sum(i % 7 for i in range(4000000)))`,
  },
};

export async function parallel(): Promise<void> {
  const columns = ["one after the other", "at once", "times as soon (at least 1.6)"];
  const row = startTable("Two isolated plugins that compute", "plugins", ...columns);
  for (const [name, { language, source }] of Object.entries(WORKERS)) {
    const host = startHost({});
    for (const each of ["a", "b"]) {
      host.install(each, { language, source: source(each), isolation: "process" });
    }
    const work = (plugin: string): Promise<unknown> => host.callAsync(`${plugin}.work`);
    const timed = async (both: () => Promise<unknown[]>): Promise<number> => {
      const began = performance.now();
      const [first, second] = await both();
      assertCount("the result", Number(first), Number(second));
      return performance.now() - began;
    };
    const [inTurn, atOnce] = [new Array<number>(), new Array<number>()];
    for (let round = 0; round < 7; round++) {
      inTurn.push(await timed(async () => [await work("a"), await work("b")]));
      atOnce.push(await timed(() => Promise.all([work("a"), work("b")])));
    }
    await host.close();
    const [slow, quick] = [median(inTurn), median(atOnce)];
    row(name, milliseconds(slow), milliseconds(quick), atLeast(1.6, slow / quick));
  }
}
