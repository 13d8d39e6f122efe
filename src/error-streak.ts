import { describe } from "./errors.ts";
import type { Log } from "./log.ts";

const FIRST_MILESTONE = 100;

/** Logs the errors of one source, and counts identical ones in a row instead of repeating them. */
export class ErrorStreak {
  #last: string | undefined;
  #count = 0;
  #reported = 0;

  /** `subject` is what failed: `rules.lua: the handler of "tick"`. */
  constructor(
    private readonly log: Log,
    private readonly subject: string,
  ) {}

  report(error: unknown): void {
    const description = describe(error);
    if (description !== this.#last) {
      this.flush();
      this.#last = description;
      this.#count = this.#reported = 1;
      this.log.error(`${this.subject} failed: ${description}`);
    } else if (++this.#count >= Math.max(FIRST_MILESTONE, 10 * this.#reported)) {
      this.flush();
    }
  }

  /** Logs the count, if it has grown. */
  flush(): void {
    if (this.#count === this.#reported) return;
    this.#reported = this.#count;
    this.log.warn(`${this.subject} failed the same way ${this.#count} times in a row`);
  }
}
