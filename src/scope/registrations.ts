// The record of what a plugin has registered, so that all of it can be undone.
import { Refusal } from "../base/errors.ts";
import type { Handler } from "./handler.ts";
import {
  MAX_REGISTRATIONS,
  MAX_UNTRUSTED_REGISTRATIONS,
  MAX_UNTRUSTED_REPEATS,
} from "../base/limits.ts";

/** Repeating timers count apart only for a plugin that is not trusted. */
type Kind = "handlers" | "timers" | "waits" | "repeating timers";

/** One subscription, timer, wait, or function of some other kind. */
export interface Registration {
  readonly kind: Kind;
  readonly handler: Handler;
  /** For what `off` can remove: its event or hook. */
  readonly event?: string;
  readonly undo: () => void;
}

/**
 * Everything that one plugin has registered. All of it comes through `add`, so none can be missed.
 */
export class Registrations {
  readonly #byHandler = new Map<Handler, Set<Registration>>();
  readonly #counts = { handlers: 0, timers: 0, waits: 0, "repeating timers": 0 };

  readonly #limits: Readonly<Record<Kind, number>>;

  constructor(trusted: boolean) {
    const most = trusted ? MAX_REGISTRATIONS : MAX_UNTRUSTED_REGISTRATIONS;
    this.#limits = {
      handlers: most,
      timers: most,
      waits: most,
      "repeating timers": MAX_UNTRUSTED_REPEATS,
    };
  }

  assertRoom(operation: string, kind: Kind): void {
    if (this.#counts[kind] < this.#limits[kind]) return;
    const limit = this.#limits[kind].toLocaleString("en");
    throw new Refusal(`${operation}: the plugin is at the limit of ${limit} ${kind}`);
  }

  add(registration: Registration): Registration {
    const { handler } = registration;
    const siblings = this.#byHandler.get(handler) ?? new Set();
    this.#byHandler.set(handler, siblings.add(registration));
    this.#counts[registration.kind]++;
    handler.hold();
    return registration;
  }

  count(kind: Kind): number {
    return this.#counts[kind];
  }

  has(registration: Registration): boolean {
    return this.#byHandler.get(registration.handler)?.has(registration) ?? false;
  }

  of(handler: Handler): Registration[] {
    return [...(this.#byHandler.get(handler) ?? [])];
  }

  /** False if it was removed before. */
  remove(registration: Registration): boolean {
    const { handler } = registration;
    const siblings = this.#byHandler.get(handler);
    if (!siblings?.delete(registration)) return false;
    if (siblings.size === 0) this.#byHandler.delete(handler);
    this.#counts[registration.kind]--;
    registration.undo();
    handler.release();
    return true;
  }

  /** Leaves the functions to the engine, which is about to drop them all. */
  clear(): void {
    const all = [...this.#byHandler.values()];
    this.#byHandler.clear();
    for (const siblings of all) for (const registration of siblings) registration.undo();
  }
}
