// One timer that is only ever moved to an earlier time, since a new one for each command is slow.
import { performance } from "node:perf_hooks";
import { clearTimeout, setTimeout } from "node:timers";
import { LONGEST_TIMEOUT } from "../../src/adapter.ts";

export class Alarm {
  #set: { due: number; timer: NodeJS.Timeout } | undefined;

  constructor(private readonly onRing: () => void) {}

  /** It may ring sooner. */
  ringWithin(delay: number): void {
    const due = performance.now() + delay;
    if (this.#set && this.#set.due <= due) return;
    this.cancel();
    this.#set = { due, timer: setTimeout(this.#ring, Math.min(delay, LONGEST_TIMEOUT)).unref() };
  }

  cancel(): void {
    clearTimeout(this.#set?.timer);
    this.#set = undefined;
  }

  readonly #ring = (): void => {
    this.#set = undefined;
    this.onRing();
  };
}
