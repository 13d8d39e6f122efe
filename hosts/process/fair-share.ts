// Keeps a process that is not trusted from taking more than its share of the host's time.
import { performance } from "node:perf_hooks";

/** Of the time that passes, for its requests. Hearing them costs about as much again. */
const SHARE = 0.1;
/** What it may use at once, after a rest. */
const BURST_MS = 10;

export class FairShare {
  #credit = BURST_MS;
  #countedUntil = performance.now();

  /** The milliseconds until it has a claim to the host again. */
  get pause(): number {
    if (this.#credit >= 0) return 0;
    this.#earn(performance.now());
    return Math.max(-this.#credit / SHARE, 0);
  }

  /** The host has worked for it since then. */
  spend(since: number): void {
    const now = performance.now();
    this.#earn(now);
    this.#credit -= now - since;
  }

  #earn(now: number): void {
    this.#credit = Math.min(this.#credit + (now - this.#countedUntil) * SHARE, BURST_MS);
    this.#countedUntil = now;
  }
}
