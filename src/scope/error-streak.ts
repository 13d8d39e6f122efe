// Logs the errors of one source, and counts identical ones in a row instead of repeating them.
import type { Clock } from "../base/clock.ts";
import { describe } from "../base/errors.ts";
import type { Log } from "../base/log.ts";

const COUNT_EVERY_MS = 10_000;

export type ErrorLog = Pick<Log, "error" | "warn">;

export class ErrorStreak {
  #last: string | undefined;
  #count = 0;
  #reported = 0;
  #reportedAt = 0;

  /** `subject` is what failed: `rules.lua: the handler of "tick"`. */
  constructor(
    private readonly log: ErrorLog,
    private readonly clock: Clock,
    private readonly subject: string,
  ) {}

  report(error: unknown): void {
    const description = describe(error);
    if (description !== this.#last) {
      this.flush();
      this.#last = description;
      this.#count = this.#reported = 1;
      this.#reportedAt = this.clock.elapsed();
      this.log.error(`${this.subject} failed: ${description}`);
      return;
    }
    this.#count++;
    if (this.clock.elapsed() - this.#reportedAt >= COUNT_EVERY_MS) this.flush();
  }

  /** Logs the count, if it has grown. */
  flush(): void {
    if (this.#count === this.#reported) return;
    this.#reported = this.#count;
    this.#reportedAt = this.clock.elapsed();
    this.log.warn(`${this.subject} has failed the same way ${this.#count} times`);
  }
}
