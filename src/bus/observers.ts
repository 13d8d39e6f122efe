// Lets the console and the dashboard see events and calls as they pass.
import type { Value } from "../base/values.ts";

export type Kind = "send" | "call" | "filter" | "collect";

/** Follows one event, or one stretch of a call in which nothing waits. */
export interface Passage {
  /** A handler or function of that plugin is about to run. */
  reach(plugin: string): void;
  end(wasStopped: boolean): void;
}

/** `value` is the payload, or the first argument. */
export type Observer = (
  kind: Kind,
  from: string,
  name: string,
  value: Value | undefined,
) => Passage | undefined;

function both(first: Observer, second: Observer): Observer {
  return (kind, from, name, value) => {
    const one = first(kind, from, name, value);
    const other = second(kind, from, name, value);
    if (!one || !other) return one ?? other;
    return {
      reach(plugin) {
        one.reach(plugin);
        other.reach(plugin);
      },
      end(wasStopped) {
        one.end(wasStopped);
        other.end(wasStopped);
      },
    };
  };
}

export class Observers {
  /** All of them as one. Without any, the bus pays only for a look at this. */
  begin: Observer | undefined;
  readonly #all = new Set<Observer>();

  /** Returns the undo. */
  add(observer: Observer): () => void {
    this.#all.add(observer);
    this.#join();
    return () => {
      this.#all.delete(observer);
      this.#join();
    };
  }

  #join(): void {
    this.begin = this.#all.size > 0 ? [...this.#all].reduce(both) : undefined;
  }
}
