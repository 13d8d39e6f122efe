// Runs something at the times of a cron expression, by the host's clock.
import type * as Croner from "croner";
import type { Clock } from "../base/clock.ts";
import { ArgumentError, messageOf } from "../base/errors.ts";
import { lazy } from "../base/lazy.ts";
import type { Timers } from "./timers.ts";

/** Timers do not notice that the date is set, or that the machine has slept. */
const LOOK_EVERY_MS = 60_000;
/** croner also takes a seventh field, and a date in place of an expression. */
const SHAPE = /^(@\w+|[^\s:]+(\s+[^\s:]+){4,5})$/;

const croner = lazy((require) => require("croner") as typeof Croner);

function assertZone(timeZone: string): void {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
  } catch {
    throw new ArgumentError(`schedule: "${timeZone}" is no time zone; write one as Europe/Paris`);
  }
}

export class Schedule {
  readonly #cron: Croner.Cron;

  /** Throws an ArgumentError for what is wrong with either. Without a zone it is the host's. */
  constructor(
    private readonly clock: Clock,
    expression: string,
    zone: string | undefined,
  ) {
    if (zone !== undefined) assertZone(zone);
    try {
      if (!SHAPE.test(expression.trim())) {
        throw new Error('it takes five fields, as in "0 7 * * mon-fri", or six with seconds first');
      }
      // Given no zone, croner would not follow changes of summer time as closely.
      const timezone = zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
      this.#cron = new (croner().Cron)(expression.trim(), { timezone });
      if (this.#after(clock.now()) === Infinity) throw new Error("there is no such day");
    } catch (error) {
      const reason = messageOf(error).replace(/^Cron\w*: /, "");
      throw new ArgumentError(`schedule: "${expression}" is no cron expression: ${reason}`);
    }
  }

  /** `fire` must not throw. Times that were missed make one run. Returns the undo. */
  start(timers: Timers, fire: () => void): () => void {
    let due = this.#after(this.clock.now());
    let stop: () => void;
    const look = (): void => {
      const now = this.clock.now();
      const isDue = now >= due;
      if (isDue) due = this.#after(now);
      stop = timers.start(Math.min(due - now, LOOK_EVERY_MS), false, look);
      if (isDue) fire();
    };
    stop = timers.start(Math.min(Math.max(due - this.clock.now(), 0), LOOK_EVERY_MS), false, look);
    return () => {
      stop();
    };
  }

  #after(time: number): number {
    return this.#cron.nextRun(new Date(time))?.getTime() ?? Infinity;
  }
}
