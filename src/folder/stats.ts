// What a plugin's handlers, timers and provided functions have cost, through all its versions.
import { summarize } from "../base/errors.ts";

const LONGEST_ERROR = 2000;

export class Stats {
  calls = 0;
  /** Milliseconds, without those of the handlers and functions that they set off. */
  ownTime = 0;
  slowest: { readonly name: string; readonly time: number } | undefined;
  errors = 0;
  /** Its place and cause, with any secret still in it. */
  lastError: string | undefined;

  countError(error: unknown): void {
    this.errors++;
    this.lastError = summarize(error).slice(0, LONGEST_ERROR);
  }

  count(name: string, time: number): void {
    this.calls++;
    this.addTime(name, time);
  }

  /** For what comes after a wait, which is no call of its own. */
  addTime(name: string, time: number): void {
    this.ownTime += time;
    if (time > (this.slowest?.time ?? -1)) this.slowest = { name, time };
  }
}
