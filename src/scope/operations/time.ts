// Timers, schedules, waits for time or for an event, and the clock.
import { HOST } from "../../base/log.ts";
import { mapOf, NULL, type Value } from "../../base/values.ts";
import { Schedule } from "../../bus/schedule.ts";
import type { Activity } from "../activity.ts";
import * as check from "../arguments.ts";
import type { Handler } from "../handler.ts";
import type { Registration } from "../registrations.ts";
import type { Errands } from "../errands.ts";
import type { ScopeState } from "../state.ts";
import type { Waits } from "../waits.ts";

const NOTHING = { value: NULL };

export function timeOperations(state: ScopeState, waits: Waits, errands: Errands) {
  const { registrations, runner } = state;
  const { clock, timers, nextTimerId } = state.services;
  const byId = new Map<unknown, Registration>();

  /** `start` returns the undo. */
  function addTimer(
    operation: string,
    handler: Handler,
    repeats: boolean,
    start: (fire: () => void) => () => void,
    activity?: Activity,
  ): number {
    const kind = repeats && !state.options.trusted ? "repeating timers" : "timers";
    registrations.assertRoom(operation, kind);
    const id = nextTimerId();
    const errors = repeats ? runner.streak(`${operation} ${id}`) : runner.sharedStreak("a timer");
    let isQueued = false;
    const begin = (): boolean => {
      isQueued = false;
      return repeats ? registrations.has(registration) : registrations.remove(registration);
    };
    const stop = start(() => {
      // Beats that come while one is in the queue are dropped, as after any stall.
      if (isQueued) return;
      if (errands.takes(handler)) {
        isQueued = true;
        if (activity) errands.resume(activity, handler, "timer", "", { begin });
        else errands.handle(handler, errors, ["timer", "", HOST], { begin });
        return;
      }
      if (!repeats) byId.delete(id);
      if (activity) runner.resume(activity, handler, "timer", "");
      else runner.handle(handler, errors, "timer", "", HOST);
      if (!repeats) registrations.remove(registration);
    });
    const undo = (): void => {
      stop();
      byId.delete(id);
      if (repeats) errors.flush();
    };
    const registration = registrations.add({ kind, handler, undo });
    byId.set(id, registration);
    return id;
  }

  return {
    timer(ms: unknown, handler: unknown, repeat?: unknown): number {
      state.assertOpen();
      const delay = check.duration("timer", "the delay", ms);
      const target = check.handler("timer", handler);
      const [given] = check.options("timer", ["repeat"], [repeat]);
      const repeats = check.flag("timer", "repeat", given);
      return addTimer("timer", target, repeats, (fire) => timers.start(delay, repeats, fire));
    },

    /** For runtimes whose timeouts may end an `await`: a timer that is part of what runs now. */
    resumeIn(ms: unknown, handler: unknown): number {
      state.assertOpen();
      const delay = check.duration("timer", "the delay", ms);
      const start = timers.start.bind(timers, delay, false);
      return addTimer("timer", check.handler("timer", handler), false, start, runner.current);
    },

    schedule(cron: unknown, handler: unknown, timezone?: unknown): number {
      state.assertOpen();
      const expression = check.name("schedule", "the cron expression", cron);
      const target = check.handler("schedule", handler);
      const given = check.options("schedule", ["timezone"], [timezone])[0] ?? undefined;
      const zone = given === undefined ? given : check.name("schedule", "the time zone", given);
      const schedule = new Schedule(clock, expression, zone);
      return addTimer("schedule", target, true, (fire) => schedule.start(timers, fire));
    },

    cancel(id: unknown): boolean {
      const registration = byId.get(check.amount("cancel", "the timer id", id));
      return registration !== undefined && registrations.remove(registration);
    },

    sleep(then: unknown, duration: unknown): number {
      const delay = check.duration("sleep", "the duration", duration);
      return waits.add("sleep", then, (end) => timers.start(delay, false, end.bind(null, NOTHING)));
    },

    wait(then: unknown, event: unknown, timeout?: unknown): number {
      const pattern = check.name("wait", "the event name", event);
      const given = check.options("wait", ["timeout"], [timeout])[0] ?? undefined;
      const delay = given === undefined ? given : check.duration("wait", "the timeout", given);
      state.permissions.hears?.assertAny("wait", pattern);
      return waits.add("wait", then, (end) => {
        const deliver = (name: string, payload: Value): void => {
          end({ value: mapOf({ name, payload }) });
        };
        const unsubscribe = state.subscribe(pattern, state.priority("wait"), deliver);
        if (delay === undefined) return unsubscribe;
        const stop = timers.start(delay, false, end.bind(null, NOTHING));
        return () => {
          unsubscribe();
          stop();
        };
      });
    },

    now: (): number => clock.now(),

    /** For adapters that keep time for an event loop. */
    elapsed: (): number => clock.elapsed(),
  };
}
