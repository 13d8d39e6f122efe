// Listening to events, and sending them.
import { Refusal } from "../../base/errors.ts";
import { HOST } from "../../base/log.ts";
import type { Value } from "../../base/values.ts";
import { HANDLER } from "../activity.ts";
import * as check from "../arguments.ts";
import type { ScopeState } from "../state.ts";

export function eventOperations(state: ScopeState) {
  const { registrations, runner } = state;
  const { bus, isReady } = state.services;
  return {
    on(event: unknown, handler: unknown, ...options: unknown[]): void {
      state.assertOpen();
      const pattern = check.name("on", "the event name", event);
      const target = check.handler("on", handler);
      const [given, onceGiven] = check.options("on", ["priority", "once"], options);
      const priority = state.priority("on", given);
      const once = check.flag("on", "once", onceGiven);
      registrations.assertRoom("on", "handlers");
      const what = `the handler of "${pattern}"`;
      const errors = once ? runner.sharedStreak(what) : runner.streak(what);
      const deliver = (sent: string, payload: Value, sender: string): void => {
        runner.handle(target, errors, sent, payload, sender);
      };
      // It goes before it runs, so that sending the event again from inside does not run it twice.
      const deliverOnce = (sent: string, payload: Value, sender: string): void => {
        target.hold();
        registrations.remove(registration);
        deliver(sent, payload, sender);
        if (!state.closed) target.release();
      };
      const subscription = {
        pattern,
        priority,
        owner: state,
        deliver: once ? deliverOnce : deliver,
      };
      const unsubscribe = bus.subscribe(subscription);
      const undo = (): void => {
        unsubscribe();
        if (!once) errors.flush();
      };
      const registration = registrations.add({
        kind: "handlers",
        handler: target,
        event: pattern,
        undo,
      });
    },

    /** `off(handler)` or `off(event, handler)`. */
    off(first: unknown, second?: unknown): boolean {
      const fromAll = second === undefined || second === null;
      const event = fromAll ? undefined : check.name("off", "the event name", first);
      const matches = registrations
        .of(check.handler("off", fromAll ? first : second))
        .filter((each) => each.event !== undefined && (fromAll || each.event === event));
      for (const registration of matches) registrations.remove(registration);
      return matches.length > 0;
    },

    send(event: unknown, payload?: unknown): boolean {
      state.assertOpen();
      const name = check.name("send", "the event name", event);
      return bus.send(
        state.name,
        name,
        check.value("send", "the payload", payload === undefined ? "" : payload),
      );
    },

    stop(): void {
      const { turn, hasReturned } = runner.current ?? {};
      if (turn && turn.request.operation !== "call") turn.isLast = true;
      else if (hasReturned) throw new Refusal("stop: it comes too late, after a wait");
      else bus.stop(state);
    },

    caller(): string | undefined {
      return runner.current?.caller;
    },

    onReady(handler: unknown): void {
      state.assertOpen();
      const target = check.handler("on_ready", handler);
      registrations.assertRoom("on_ready", "handlers");
      const run = (): void => {
        target.hold();
        if (registrations.remove(registration)) {
          runner.handle(target, runner.sharedStreak(`${HANDLER} "ready"`), "ready", "", HOST);
        }
        if (!state.closed) target.release();
      };
      const undo = bus.subscribe({
        pattern: "ready",
        priority: state.priority("on_ready"),
        owner: state,
        deliver: (_event, _payload, sender) => {
          // Anyone can send an event of that name.
          if (sender === HOST) run();
        },
      });
      const registration = registrations.add({ kind: "handlers", handler: target, undo });
      if (isReady()) state.later(run);
    },
  };
}
