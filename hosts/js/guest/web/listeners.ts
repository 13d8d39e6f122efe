// The listeners of an AbortSignal, which has one event, once.
import { report } from "./host.ts";

export type Listener = ((event: object) => unknown) | { handleEvent(event: object): unknown };

const WHAT = "a listener of an AbortSignal";

function call(listener: Listener, target: object, event: object): void {
  try {
    const result =
      typeof listener === "function" ? listener.call(target, event) : listener.handleEvent(event);
    if (!(result instanceof Promise)) return;
    result.catch((error: unknown) => {
      report(WHAT, error);
    });
  } catch (error) {
    report(WHAT, error);
  }
}

/** A listener that fails is logged, and the others still run. One that is removed does not. */
export function dispatchAbort(target: object, listeners: Set<Listener>): void {
  const event = {
    type: "abort",
    target,
    currentTarget: target,
    stopImmediatePropagation(): void {
      listeners.clear();
    },
  };
  for (const listener of [...listeners]) {
    if (listeners.delete(listener)) call(listener, target, event);
  }
}
