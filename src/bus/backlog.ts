// Work that waits until no plugin is on the call stack: what comes after the result of an async call.
import type { Clock } from "../base/clock.ts";

/** Then the event loop gets a turn, so that calls which answer each other starve nothing. */
const LONGEST_RUN_MS = 20;
/** The same for a clock that stands still. */
const MOST_BATCHES = 10_000;

export class Backlog {
  #jobs: (() => void)[] = [];
  /** Taken from its end, so it is in reverse. */
  #batch: (() => void)[] = [];
  #state: "ready" | "draining" | "resting" = "ready";
  #isScheduled = false;

  constructor(
    private readonly clock: Clock,
    private readonly isIdle: () => boolean,
  ) {}

  /** `job` must not throw. It runs at the next `drain`, or else from the event loop. */
  post(job: () => void): void {
    this.#jobs.push(job);
    this.#schedule();
  }

  /** To be called whenever the host may have become idle. */
  readonly drain = (): void => {
    if (this.#jobs.length === 0 || this.#state !== "ready" || !this.isIdle()) return;
    this.#work();
  };

  #work(): void {
    const until = this.clock.elapsed() + LONGEST_RUN_MS;
    this.#state = "draining";
    try {
      for (let batches = 0; batches < MOST_BATCHES && this.clock.elapsed() < until;) {
        if (this.#batch.length === 0) {
          [this.#batch, this.#jobs] = [this.#jobs.reverse(), []];
          batches++;
        }
        const job = this.#batch.pop();
        if (!job) break;
        job();
      }
    } finally {
      const hasMore = this.#batch.length + this.#jobs.length > 0;
      this.#state = hasMore ? "resting" : "ready";
      if (hasMore) this.#schedule();
    }
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      this.#work();
    });
  }
}
