// Delivers events synchronously and depth first.
import type { Cascade } from "./cascade.ts";
import { Refusal } from "../base/errors.ts";
import { HOST } from "../base/log.ts";
import { type Route, Routes, type Subscription } from "./routes.ts";
import type { Value } from "../base/values.ts";

/** Is told of each event. What it returns is told of each step in that event's dispatch. */
export type Tracer = (
  sender: string,
  event: string,
  payload: Value,
  depth: number,
) => ((step: string) => void) | undefined;

export class Bus {
  tracer: Tracer | undefined;
  readonly #routes = new Routes();
  readonly #cascade: Cascade;
  readonly #onSubscribe: () => void;
  /** Of the innermost dispatch: the handler that is running, and whether one has called `stop`. */
  #running: Subscription | undefined;
  #stopped = false;
  #nesting = 0;

  constructor(cascade: Cascade, onSubscribe: () => void) {
    this.#cascade = cascade;
    this.#onSubscribe = onSubscribe;
  }

  /** Returns the undo. */
  subscribe(subscription: Subscription): () => void {
    const undo = this.#routes.add(subscription);
    this.#onSubscribe();
    return undo;
  }

  hasListeners(event: string): boolean {
    return this.#routes.to(event).entries.length > 0;
  }

  /** The events and patterns that something listens to. */
  events(): string[] {
    return this.#routes.patterns();
  }

  /** False if a handler stopped the event, or if the cascade has already nested too deep. */
  send(sender: string, event: string, payload: Value): boolean {
    if (this.#cascade.overflowed) return false;
    const route = this.#routes.to(event);
    this.#cascade.enter("send", route.event, sender);
    try {
      return this.#dispatch(sender, route, payload);
    } finally {
      this.#cascade.leave();
    }
  }

  /** Sends an event of the host. The outermost one leaves plugins their full depth. */
  announce(event: string, payload: string): void {
    if (this.#running || this.#cascade.depth > 0) this.send(HOST, event, payload);
    else this.#dispatch(HOST, this.#routes.to(event), payload);
  }

  stop(owner: object): void {
    if (this.#running?.owner !== owner) {
      throw new Refusal("stop: it works only while a handler of this plugin is handling an event");
    }
    this.#stopped = true;
  }

  #dispatch(sender: string, { event, entries }: Route, payload: Value): boolean {
    const outerRunning = this.#running;
    const outerStopped = this.#stopped;
    const trace = this.tracer?.(sender, event, payload, this.#nesting);
    this.#stopped = false;
    this.#nesting++;
    try {
      for (const { subscription, removed } of entries) {
        if (removed) continue;
        this.#running = subscription;
        trace?.(subscription.owner.name);
        subscription.deliver(event, payload, sender);
        if (!(this.#stopped as boolean)) continue;
        trace?.(`stopped by ${subscription.owner.name}`);
        return false;
      }
      return true;
    } finally {
      this.#nesting--;
      this.#running = outerRunning;
      this.#stopped = outerStopped;
    }
  }
}
