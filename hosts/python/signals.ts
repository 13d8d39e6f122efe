// Listens to signals for Python plugins, which get none of the process's themselves.
import { constants } from "node:os";
import type { Handler, Log, Scope } from "../../src/adapter.ts";
import type { OwnRequests } from "../shared/json-engine.ts";

/** Faults cannot wait for the event loop, V8's profiler has SIGPROF, and we interrupt by SIGURG. */
const RESERVED = /^SIG(SEGV|BUS|FPE|ILL|PROF|URG)$/;

export class SignalRelay {
  readonly #listeners = new Map<NodeJS.Signals, Map<Scope, () => void>>();

  constructor(private readonly ownsProcess: boolean) {}

  /** What _plugbus/signals.py may ask for that plugin. */
  requestsOf(scope: Scope, log: Log): OwnRequests {
    const run = (signal: string, handler: Handler): void => {
      try {
        scope.guard.run("the handler of", signal, () => handler.call([]));
      } catch (error) {
        scope.report(`the handler of ${signal}`, error);
      }
    };
    const watch = (signal: NodeJS.Signals, handler: Handler): void => {
      if (this.ownsProcess && signal in constants.signals && !RESERVED.test(signal)) {
        handler.hold();
        this.#listenersOf(signal).set(scope, run.bind(undefined, signal, handler));
      } else if (signal !== "SIGALRM") {
        const owner = this.ownsProcess ? "the host" : "the program";
        log.warn(
          `${scope.name} has a handler for ${signal}, but that signal is ${owner}'s and does not reach it; clean up in on_unload`,
        );
      }
    };
    return { watchSignal: watch, runSignalHandler: run };
  }

  forget(scope: Scope): void {
    for (const listeners of this.#listeners.values()) listeners.delete(scope);
  }

  /** We listen for good, or a signal in the middle of a reload would end the process. */
  #listenersOf(signal: NodeJS.Signals): Map<Scope, () => void> {
    const known = this.#listeners.get(signal);
    if (known) return known;
    const listeners = new Map<Scope, () => void>();
    this.#listeners.set(signal, listeners);
    process.on(signal, () => {
      for (const [scope, listener] of [...listeners]) if (listeners.has(scope)) listener();
    });
    return listeners;
  }
}
