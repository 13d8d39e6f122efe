// Timers and the clock.
import type { Registration } from "../registrations.ts";
import * as check from "../arguments.ts";
import type { ScopeState } from "../state.ts";

export function timeOperations(state: ScopeState) {
  const { registrations, runner } = state;
  const { clock, timers, nextTimerId } = state.services;
  const byId = new Map<unknown, Registration>();
  return {
    timer(ms: unknown, handler: unknown, repeat?: unknown): number {
      state.assertOpen();
      const delay = check.amount("timer", "the delay in milliseconds", ms);
      const target = check.handler("timer", handler);
      const repeats = check.flag(
        "timer",
        "repeat",
        check.options("timer", ["repeat"], [repeat])[0],
      );
      registrations.assertRoom("timer", "timers");
      const id = nextTimerId();
      const errors = repeats ? runner.streak(`timer ${id}`) : runner.sharedStreak("a timer");
      const stop = timers.start(delay, repeats, () => {
        if (!repeats) byId.delete(id);
        runner.handle(target, errors, "timer", "");
        if (!repeats) registrations.remove(registration);
      });
      const undo = (): void => {
        stop();
        byId.delete(id);
        if (repeats) errors.flush();
      };
      const registration = registrations.add({ kind: "timers", handler: target, undo });
      byId.set(id, registration);
      return id;
    },

    cancel(id: unknown): boolean {
      const registration = byId.get(check.amount("cancel", "the timer id", id));
      if (registration) registrations.remove(registration);
      return registration !== undefined;
    },

    now(): number {
      return clock.now();
    },

    /** For adapters that keep time for an event loop. */
    elapsed(): number {
      return clock.elapsed();
    },
  };
}
