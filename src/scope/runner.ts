// Runs one plugin's functions under its guard, counts them, and logs their errors.
import * as check from "./arguments.ts";
import { ErrorStreak } from "./error-streak.ts";
import type { Guard } from "./guard.ts";
import type { Handler } from "./handler.ts";
import type { Plugin } from "../folder/plugin.ts";
import type { Services } from "./services.ts";
import type { Value } from "../base/values.ts";
import { meter } from "./watchdog/meter.ts";

export class Runner {
  /**
   * Then none of its code runs any more, and the errors that follow from the crash are not logged.
   */
  crashed = false;
  readonly #sharedStreaks = new Map<string, ErrorStreak>();

  constructor(
    private readonly plugin: Plugin,
    private readonly guard: Guard,
    private readonly services: Pick<Services, "log" | "clock">,
  ) {}

  /** As the handler of an event or a timer. Never throws. */
  handle(handler: Handler, errors: ErrorStreak, event: string, payload: Value): void {
    if (this.crashed) return;
    let thrown;
    this.guard.enter("the handler of", event);
    try {
      handler.run(event, payload);
    } catch (error) {
      thrown = error;
    }
    try {
      const error = this.guard.stopClock(thrown);
      this.plugin.stats.count(event, meter.lastOwnTime);
      if (error !== undefined) this.#log(errors, error);
    } finally {
      // Even if the stack has overflowed: a plugin that never leaves it could never be unloaded.
      this.guard.leave();
    }
  }

  /** As a provided function. Its error is for the caller. */
  call(handler: Handler, name: string, args: readonly Value[]): Value {
    const { stats } = this.plugin;
    // Held, so that an unloading which waits for the call does not come between it and its count.
    this.guard.hold();
    try {
      const result = this.guard.run("the function", name, () => handler.call(args, name));
      return check.value(name, "the result", result ?? null);
    } catch (error) {
      stats.errors++;
      throw error;
    } finally {
      stats.count(`${name}()`, meter.lastOwnTime);
      this.guard.leave();
    }
  }

  /** As an `on_unload` function. Never throws. */
  cleanUp(handler: Handler): void {
    const what = "an on_unload function";
    try {
      if (!this.crashed) this.guard.run(what, "", () => handler.call([]));
    } catch (error) {
      this.report(what, error);
    }
  }

  report(what: string, error: unknown): void {
    this.#log(this.sharedStreak(what), error);
  }

  /** For one registration, which flushes it when it ends. */
  streak(what: string): ErrorStreak {
    return new ErrorStreak(this.services.log, this.services.clock, `${this.plugin.name}: ${what}`);
  }

  /**
   * For things that come and go, like a timer that starts its successor: they are one source of
   * errors.
   */
  sharedStreak(what: string): ErrorStreak {
    const streak = this.#sharedStreaks.get(what) ?? this.streak(what);
    this.#sharedStreaks.set(what, streak);
    return streak;
  }

  flush(): void {
    for (const streak of this.#sharedStreaks.values()) streak.flush();
  }

  #log(errors: ErrorStreak, error: unknown): void {
    this.plugin.stats.errors++;
    if (!this.crashed) errors.report(error);
  }
}
