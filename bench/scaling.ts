// Measures how time grows with handlers, subscriptions and timers.
import { createManualClock, type Host } from "../src/embed/index.ts";
import { compare, type Work } from "./measure.ts";
import { atMost, duration, startTable } from "./report.ts";
import { startHost, talk, TALKERS } from "./workshop.ts";

const FEW = 100;
const MANY = 100_000;
const SPAN_MS = 1000;

/** What is done with `size` handlers or timers. Each calls `count` once. */
type Job = (host: Host, size: number, count: () => void, advance: () => void) => () => void;

const listOf = (size: number, count: () => void): (() => void)[] =>
  Array.from({ length: size }, () => count.bind(undefined));
/** Scattered over the span, in no order. */
const delayOf = (index: number): number => (index * 7919) % SPAN_MS;

const JOBS: Record<string, Job> = {
  "one handler's share of an event"(host, size, count) {
    for (const handler of listOf(size, count)) host.on("crowded", handler);
    return () => host.send("crowded");
  },
  "a handler: on, one event, off"(host, size, count) {
    const handlers = listOf(size, count);
    return () => {
      for (const handler of handlers) host.on("crowded", handler);
      host.send("crowded");
      for (const handler of handlers) host.off(handler);
    };
  },
  "a timer: set and fire"(host, size, count, advance) {
    return () => {
      for (let index = 0; index < size; index++) host.timer(delayOf(index), count);
      advance();
    };
  },
  "a timer: set and cancel"(host, size, count) {
    return () => {
      const ids = Array.from({ length: size }, (_, index) => host.timer(delayOf(index), count));
      for (const id of ids) if (host.cancel(id)) count();
    };
  },
};

/** The program's own functions are the cheapest handlers, so they hide the least. */
function workOf(job: Job, size: number): Work {
  const clock = createManualClock();
  let counted = 0;
  const host = startHost({}, { clock });
  const once = job(host, size, () => counted++, clock.advance.bind(clock, SPAN_MS));
  return {
    run(count) {
      for (let left = (count * MANY) / size; left > 0; left--) once();
    },
    done: () => counted / MANY,
  };
}

function amongUnrelated(subscriptions: number): Work {
  const host = startHost({ C: TALKERS.C });
  for (let index = 0; index < subscriptions; index++) {
    host.on(index % 10 === 0 ? `C.h${index}*` : `other.${index}`, () => undefined);
  }
  return talk(host, "C", "C", 8);
}

export function scaling(): void {
  const row = startTable("Scale", "work", "few", "with 100,000", "growth", "at most");
  const [alone, crowded] = compare(amongUnrelated(10), amongUnrelated(MANY));
  const what = "C → C among unrelated subscriptions, a tenth of them wildcards";
  row(what, `${duration(alone)} with 10`, duration(crowded), atMost(1.5, crowded / alone), "1.5");
  for (const [name, job] of Object.entries(JOBS)) {
    const [few, many] = compare(workOf(job, FEW), workOf(job, MANY));
    const cost = `${duration(few / MANY)} with ${FEW}`;
    row(name, cost, duration(many / MANY), atMost(2, many / few), "2");
  }
}
