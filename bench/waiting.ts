// Measures the memory and the time of handlers that wait.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { createManualClock } from "../src/embed/index.ts";
import { ANSWERERS } from "./hooks.ts";
import { assertCount, median } from "./measure.ts";
import { atMost, duration, startTable } from "./report.ts";
import { startHost } from "./workshop.ts";

const ENGINES = ["Lua", "wasmoon", "JS"] as const;
const FEW = 10_000;
const MANY = 100_000;
const RUNS = 3;
const HOUR_MS = 3_600_000;

/** Of one handler. The time is for starting it and for waking it. */
interface Cost {
  readonly bytes: number;
  readonly nanoseconds: number;
}

function resident(): number {
  globalThis.gc?.();
  return process.memoryUsage.rss();
}

function measure(engine: (typeof ENGINES)[number], count: number): Cost {
  const clock = createManualClock();
  const host = startHost({ answerer: { ...ANSWERERS[engine], memory: "1GB" } }, { clock });
  const timed = (work: () => void): number => {
    const began = performance.now();
    work();
    return performance.now() - began;
  };
  const startAll = (handlers: number): void => {
    for (let left = handlers; left > 0; left--) host.send("sleep");
  };
  const wakeAll = clock.advance.bind(clock, HOUR_MS);

  // In small batches, which warm the code up and leave no room behind for the many.
  for (let batch = 0; batch < FEW / 100; batch++) {
    startAll(100);
    wakeAll();
  }
  const before = resident();
  const starting = timed(startAll.bind(undefined, count));
  const bytes = (resident() - before) / count;
  const waking = timed(wakeAll);
  assertCount("handlers that woke", Number(host.call("woken")), FEW + count);
  return { bytes, nanoseconds: ((starting + waking) * 1e6) / count };
}

/** Each in a process of its own, whose resident size nothing else has grown. */
function medianCost(engine: string, count: number): Cost {
  const args = [...process.execArgv, "--expose-gc", fileURLToPath(import.meta.url), engine];
  const costs = Array.from({ length: RUNS }, () => {
    const output = execFileSync(process.execPath, [...args, String(count)], { encoding: "utf8" });
    return JSON.parse(output) as Cost;
  });
  return {
    bytes: median(costs.map(({ bytes }) => bytes)),
    nanoseconds: median(costs.map(({ nanoseconds }) => nanoseconds)),
  };
}

export function waiting(): void {
  const columns = ["KB each (under 4)", "each of 10,000", "each of 100,000", "growth (at most 2)"];
  const row = startTable("Handlers that wait", "plugin", ...columns);
  for (const engine of ENGINES) {
    const [few, many] = [medianCost(engine, FEW), medianCost(engine, MANY)];
    const times = [few, many].map(({ nanoseconds }) => duration(nanoseconds));
    row(
      engine,
      atMost(4, many.bytes / 1000),
      ...times,
      atMost(2, many.nanoseconds / few.nanoseconds),
    );
  }
}

const asked = ENGINES.find((engine) => engine === process.argv[2]);
if (asked && process.argv[1] === fileURLToPath(import.meta.url)) {
  console.log(JSON.stringify(measure(asked, Number(process.argv[3]))));
  process.exit(0);
}
