// A clock that moves only when it is told to.
import { setImmediate } from "node:timers/promises";
import type { Clock } from "./clock.ts";

interface Alarm {
  readonly due: number;
  readonly wake: () => void;
}

export class ManualClock implements Clock {
  readonly alarms = new Set<Alarm>();
  readonly beforeMoving = new Set<() => void>();
  time = 0;
  #advancing = false;

  constructor(private readonly epoch: number) {}

  now(): number {
    return Math.floor(this.epoch + this.time);
  }

  elapsed(): number {
    return this.time;
  }

  alarm(delay: number, wake: () => void): () => void {
    // As on a real clock, a chain of timers without a delay takes time, and so lets `advance` end.
    const alarm = { due: this.time + (delay > 0 ? delay : Number(this.#advancing)), wake };
    this.alarms.add(alarm);
    return () => this.alarms.delete(alarm);
  }

  advance(milliseconds: number): void {
    const steps = this.#steps(milliseconds);
    while (!steps.next().done);
  }

  /** The program's own promises go on before each step, as a plugin's do in `advance`. */
  async advanceAsync(milliseconds: number): Promise<void> {
    const steps = this.#steps(milliseconds);
    while (!steps.next().done) await setImmediate();
  }

  *#steps(milliseconds: number): Generator<void> {
    if (!Number.isFinite(milliseconds) || milliseconds < 0) {
      throw new RangeError("advance: expected milliseconds, 0 or more");
    }
    if (this.#advancing) throw new Error("advance: the clock is already being advanced");
    const end = this.time + milliseconds;
    this.#advancing = true;
    try {
      for (;;) {
        for (const settle of this.beforeMoving) settle();
        yield;
        const next = this.#next();
        if (!next || next.due > end) break;
        this.alarms.delete(next);
        this.time = Math.max(this.time, next.due);
        next.wake();
      }
    } finally {
      this.#advancing = false;
    }
    this.time = Math.max(this.time, end);
  }

  #next(): Alarm | undefined {
    return [...this.alarms].sort((a, b) => a.due - b.due)[0];
  }
}
