// The option `memory` for an isolate.
import { performance } from "node:perf_hooks";
import { lazy, type Log, MIB } from "../../src/adapter.ts";
import { roomBesideIsolate } from "./address-space.ts";
import { type Isolate, isolatedVm, type Reference } from "./engine.ts";

/**
 * isolated-vm gives V8 its limit as a hard one, and V8 aborts the process when a single allocation
 * does not fit, as when a large Map grows. So each isolate gets this much more, and is handed a
 * buffer of this size, which isolated-vm counts and V8 does not. All share one, and its pages are
 * never touched.
 */
const BALLAST_MB = 2000;
/**
 * isolated-vm checks its limit, after a full collection if need be, when a string this long goes
 * in.
 */
const PROBE = "?".repeat(2048);
const CHECK_EVERY_MS = 2;
const HEAP_SAMPLES = 4;

/** The heap may grow by as much as the ballast, and the rest of the process needs room too. */
const SHARE_OF_ROOM = 1 / 3;

let wantedMegabytes = BALLAST_MB;

/** Before the first isolate, in a process that may end if a plugin takes more than that at once. */
export function limitBallast(megabytes: number): void {
  wantedMegabytes = Math.min(megabytes, BALLAST_MB);
}

const ballast = lazy(() => {
  let megabytes = Math.min(wantedMegabytes, (roomBesideIsolate() / MIB) * SHARE_OF_ROOM);
  for (; megabytes >= 1; megabytes /= 4) {
    try {
      return new SharedArrayBuffer(Math.floor(megabytes) * MIB);
    } catch {
      // There is not that much address space.
    }
  }
  return new SharedArrayBuffer(0);
});

const warned = new WeakSet<Log>();

/** Once for each host. */
export function warnOfSmallBallast(log: Log): void {
  const megabytes = ballast().byteLength / MIB;
  if (megabytes === BALLAST_MB || warned.has(log)) return;
  warned.add(log);
  log.warn(
    `the system lets the host reserve ${megabytes} MB for JS plugins in place of ${BALLAST_MB}, so ` +
      "one that takes more than that at once can end the host; raise ulimit -d and -v",
  );
}

/** isolated-vm takes no less, and needs some of it for itself. */
const LEAST_LIMIT = 8 * MIB;

export function createIsolate(limit: number): Isolate {
  const bytes = Math.max(limit, LEAST_LIMIT) + ballast().byteLength;
  // V8 would abort.
  if (roomBesideIsolate() < 0) {
    throw new Error(
      "the system lets the host reserve no memory for another JS plugin; raise ulimit -d and -v",
    );
  }
  return new (isolatedVm().Isolate)({ memoryLimit: Math.ceil(bytes / MIB) });
}

/**
 * Holds a started isolate to its limit. By itself, isolated-vm looks only when V8 collects in full.
 */
export class JsMemory {
  readonly #recentHeap: number[] = [];
  #checkAt = 0;

  /** `exported` finds a function of guest/memory.ts. */
  constructor(
    private readonly isolate: Isolate,
    limit: number,
    exported: (name: string) => Reference,
    private readonly probe = exported("probe"),
  ) {
    const copy = new (isolatedVm().ExternalCopy)(ballast());
    exported("limitMemory").applySync(undefined, [limit, copy.copyInto({ release: true })]);
  }

  /** Throws, with the isolate disposed, if the plugin holds too much. */
  check(): void {
    this.probe.applySync(undefined, [PROBE]);
    this.#checkAt = performance.now() + CHECK_EVERY_MS;
  }

  checkIfDue(): void {
    if (performance.now() >= this.#checkAt) this.check();
  }

  /**
   * The heap holds garbage too, so the lowest of the last readings is nearest to what is in use.
   */
  measure(): number {
    const { used_heap_size: heap, externally_allocated_size: outside } =
      this.isolate.getHeapStatisticsSync();
    if (this.#recentHeap.push(heap + outside - ballast().byteLength) > HEAP_SAMPLES) {
      this.#recentHeap.shift();
    }
    return Math.min(...this.#recentHeap);
  }
}
