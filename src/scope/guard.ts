// The option `timeout`, and whether a plugin is on the call stack.
import { Breakdown, PluginError, TIMED_OUT } from "../base/errors.ts";
import { meter } from "./watchdog/meter.ts";

const LOADING_FACTOR = 6;
const TIMEOUTS_IN_A_ROW = 3;

export function formatDuration(milliseconds: number): string {
  return milliseconds >= 1000 ? `${milliseconds / 1000}s` : `${milliseconds}ms`;
}

/** In milliseconds, from the option `timeout`. */
export function timeLimit(timeout: number, loading = false): number {
  return timeout === 0 ? Infinity : timeout * (loading ? LOADING_FACTOR : 1);
}

/**
 * Stands around each run of one plugin's code. It keeps the time, and holds back what must wait
 * until the plugin is off the call stack.
 */
export class Guard {
  /** For adapters: a signal that makes the engine check whether its time is up. */
  interruptSignal = 0;
  #depth = 0;
  /** Those that have begun. They are not on our stack, but the plugin is in the middle of them. */
  #errands = 0;
  #waiting: (() => void) | undefined;
  #timeouts = 0;
  #isUnfinished = false;

  constructor(
    private readonly plugin: string,
    private readonly timeout: number,
    private readonly giveUp: (error: Breakdown) => void,
    private readonly onAway = (): void => undefined,
  ) {}

  get onStack(): boolean {
    return this.#depth > 0;
  }

  /** For adapters: the milliseconds that the running code has left. At 0 or less, stop it. */
  remaining(): number {
    return meter.plugin === this.plugin ? meter.remaining() : Infinity;
  }

  /** For adapters, after an operation: quicker than `remaining`, and may notice a moment later. */
  get isLate(): boolean {
    return meter.seemsLate && this.remaining() <= 0;
  }

  /** `what` and `name` tell the watchdog what this is. Follow it with `stopClock`, then `leave`. */
  enter(what: string, name = "", loading = false): void {
    meter.enter(this.plugin, what, name, timeLimit(this.timeout, loading), this.interruptSignal);
    this.#depth++;
  }

  /** Takes the error that the code ended with, if any. Returns the one to report. */
  stopClock(error: unknown, loading = false): unknown {
    return this.#judge(meter.leave(), error, loading);
  }

  get hasErrands(): boolean {
    return this.#errands > 0;
  }

  beginErrand(): void {
    this.#errands++;
  }

  /** As `enter`, for a part of an errand. Follow it with `meter.leave`, then `leave`. */
  enterFor(what: string, name: string, limit: number): void {
    meter.enter(this.plugin, what, name, limit, this.interruptSignal);
    this.#depth++;
  }

  /** As `stopClock`, between `hold` and `leave`. */
  endErrand(isLate: boolean, error: unknown, loading: boolean): unknown {
    this.#errands--;
    return this.#judge(isLate, error, loading);
  }

  #judge(isLate: boolean, error: unknown, loading: boolean): unknown {
    this.#isUnfinished ||= isLate;
    if (!this.#isUnfinished && this.#depth === 1 && this.#errands === 0) this.#timeouts = 0;
    return isLate ? this.#timedOut(error, loading) : error;
  }

  /** The running code has begun a wait, so its ending in time does not break a row of timeouts. */
  noteWait(): void {
    this.#isUnfinished = true;
  }

  #timedOut(error: unknown, loading: boolean): unknown {
    const limit = formatDuration(timeLimit(this.timeout, loading));
    const message = `it timed out after ${limit} (${loading ? `${LOADING_FACTOR} times ` : ""}the option timeout)`;
    if (!loading && ++this.#timeouts === TIMEOUTS_IN_A_ROW) {
      this.giveUp(
        new Breakdown(
          `it timed out ${TIMEOUTS_IN_A_ROW} times in a row, after ${limit} each`,
          false,
        ),
      );
    }
    // Loading that could not be stopped and got there in the end is left to stand.
    if (error === undefined) return loading ? undefined : new PluginError({ message });
    if (!(error instanceof PluginError && error.message.includes(TIMED_OUT))) return error;
    return new PluginError({ message, location: error.location, trace: error.trace });
  }

  /** All three steps, for code whose result or error goes to a caller. */
  run<Result>(what: string, name: string, code: () => Result, loading = false): Result {
    let outcome;
    let thrown;
    this.enter(what, name, loading);
    try {
      outcome = code();
    } catch (error) {
      thrown = error;
    }
    try {
      const error = this.stopClock(thrown, loading);
      if (error !== undefined) throw error as Error;
      return outcome as Result;
    } finally {
      this.leave();
    }
  }

  leave(): void {
    if (--this.#depth > 0) return;
    if (this.#errands === 0) {
      const action = this.#waiting;
      this.#waiting = undefined;
      this.#isUnfinished = false;
      action?.();
    }
    this.onAway();
  }

  /** Keeps the plugin on the call stack, off the clock, until `leave`. */
  hold(): void {
    this.#depth++;
  }

  /** Only the first action that waits is kept. */
  whenAway(action: () => void): void {
    if (this.onStack || this.hasErrands) this.#waiting ??= action;
    else action();
  }

  /**
   * Serves a call from the plugin. With none of its code on our stack, the call is from a thread of
   * its own. That thread is blocked until we return, and unloading may join it, so an unload that
   * the call brings about waits for the event loop.
   */
  serve<Result>(operation: () => Result): Result {
    if (this.onStack) return operation();
    this.hold();
    try {
      return operation();
    } finally {
      this.#depth--;
      const action = this.#waiting;
      this.#waiting = undefined;
      if (action) setImmediate(this.whenAway.bind(this, action));
    }
  }
}
