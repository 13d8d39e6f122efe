// The calls that one plugin's async functions have yet to answer. Each of them ends exactly once.
import { Refusal } from "../base/errors.ts";
import { MAX_REGISTRATIONS } from "../base/limits.ts";
import type { Timers } from "../bus/timers.ts";
import type { Outcome } from "../bus/turn.ts";
import type { Activity } from "./activity.ts";
import { formatDuration } from "./guard.ts";

interface Call {
  readonly activity: Activity;
  readonly stopDeadline: (() => void) | undefined;
  /** Set from its end until the caller is told. */
  outcome?: Outcome;
}

export class Unanswered {
  readonly #calls = new Map<number, Call>();

  /** `later` runs a job once no plugin is on the call stack, and counts the outcome until then. */
  constructor(
    private readonly deadline: number,
    private readonly timers: Timers,
    private readonly later: (job: () => void, holding: Outcome) => void,
  ) {}

  get size(): number {
    return this.#calls.size;
  }

  find(id: number): Activity | undefined {
    return this.#calls.get(id)?.activity;
  }

  isOpen(id: number): boolean {
    const call = this.#calls.get(id);
    return call !== undefined && !call.outcome;
  }

  add(activity: Activity): void {
    if (this.#calls.has(activity.id)) return;
    if (this.#calls.size >= MAX_REGISTRATIONS) {
      const limit = MAX_REGISTRATIONS.toLocaleString("en");
      throw new Refusal(`the plugin is at the limit of ${limit} calls that it has yet to answer`);
    }
    const { deadline } = this;
    const expire = (): void => {
      const message = `it did not answer within ${formatDuration(deadline)} (the option deadline)`;
      this.end(activity.id, { error: new Refusal(message) });
    };
    const stopDeadline = deadline > 0 ? this.timers.start(deadline, false, expire) : undefined;
    this.#calls.set(activity.id, { activity, stopDeadline });
  }

  /** False if the call has ended already. */
  end(id: number, outcome: Outcome): boolean {
    const call = this.#calls.get(id);
    if (!call || call.outcome) return false;
    call.outcome = outcome;
    call.stopDeadline?.();
    this.later(() => {
      if (this.#calls.delete(id)) call.activity.turn?.answer?.(call.outcome ?? outcome);
    }, outcome);
    return true;
  }

  /** The code that gave the answer may have done so past its time limit, and then it is void. */
  overrule(id: number, error: unknown): boolean {
    const call = this.#calls.get(id);
    if (!call?.outcome) return this.end(id, { error });
    call.outcome = { error };
    return true;
  }

  /** Its caller gets the error at once, as from a plain function. */
  drop(id: number): void {
    this.#calls.get(id)?.stopDeadline?.();
    this.#calls.delete(id);
  }

  endAll(error: unknown): void {
    for (const id of [...this.#calls.keys()]) this.end(id, { error });
  }
}
