// For an engine's own runtime: what it takes to run functions that wait.
import { CANNOT_WAIT, PluginError, Refusal } from "../../base/errors.ts";
import { NULL } from "../../base/values.ts";
import type { Activity } from "../activity.ts";
import * as check from "../arguments.ts";
import type { Errands } from "../errands.ts";
import type { ScopeState } from "../state.ts";
import type { Waits } from "../waits.ts";

export function asyncOperations(state: ScopeState, waits: Waits, errands: Errands) {
  const { plugin, runner, unanswered } = state;

  function activityOf(token: unknown): Activity {
    return token === null ? runner.task() : runner.revive(check.text("within", "the token", token));
  }

  function endWithError(id: unknown, error: unknown): boolean {
    const isAwaited = unanswered.end(check.integer("finish", "the id", id), { error });
    if (isAwaited) plugin.stats.countError(error);
    else runner.report("a function that nobody waits for any more", error);
    return isAwaited;
  }

  return {
    /**
     * The running function or hook will answer later, by `finish` or `finishWithError` with the id
     * that this returns. If this throws, the caller gets an error whatever the function does.
     */
    defer(): number {
      const activity = runner.current;
      if (!activity?.turn || (activity.hasReturned && !activity.turn.wantsToWait)) {
        throw new Refusal("defer: only a provided function or a hook has an answer to put off");
      }
      activity.turn.wantsToWait = true;
      if (!activity.turn.mayWait) throw new Refusal(CANNOT_WAIT);
      unanswered.add(activity);
      return activity.id;
    },

    /** The same for a handler that has turned out to be async. 0 unless it handles a job. */
    deferJob(): number {
      const activity = runner.current;
      if (activity?.turn?.request.operation !== "job" || activity.hasReturned) return 0;
      activity.turn.wantsToWait = true;
      return activity.id;
    },

    /** False if the call has ended before, at its deadline for instance. */
    finish(id: unknown, result?: unknown): boolean {
      const activity = unanswered.find(check.integer("finish", "the id", id));
      if (!activity) return false;
      let value;
      try {
        value = check.value(activity.name, "the result", result ?? null);
      } catch (error) {
        return endWithError(id, error);
      }
      return unanswered.end(activity.id, { value });
    },

    /** The error is logged if the call has ended before. */
    finishWithError(id: unknown, message: unknown, location?: unknown, trace?: unknown): boolean {
      const text = (given: unknown): string => check.text("finish", "the error", given ?? "");
      const failure = { message: text(message), location: text(location), trace: text(trace) };
      return endWithError(id, new PluginError(failure));
    },

    /** Ends a wait without running what was to follow. */
    giveUp: (id: unknown): boolean => waits.giveUp(id),

    /** A wait that ends once no plugin is on the call stack, whether or not the clock moves. */
    soon: (then: unknown): number =>
      waits.add("soon", then, (end) => {
        state.later(end.bind(undefined, { value: NULL }));
        return () => undefined;
      }),

    /** A token for what is running now. A wait keeps that by itself; this is for other ways. */
    activity: (): string => runner.waiter.toToken(),

    /**
     * Runs a function as a further stretch of an activity: with its name, caller and time limit.
     * With null for the token, it is a task that belongs to none.
     */
    within(token: unknown, handler: unknown): void {
      runner.resume(activityOf(token), check.handler("within", handler), "", "");
    },

    /** For adapters: the same from an errand, whose process stands still until `done`. */
    withinFromErrand(done: () => void, token: unknown, handler: unknown): void {
      const begin = (isStillHere: boolean): boolean => {
        if (!isStillHere) done();
        return true;
      };
      const terms = { isUrgent: true, begin, after: done };
      errands.resume(activityOf(token), check.handler("within", handler), "", "", terms);
    },
  };
}
