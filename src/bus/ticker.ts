// Sends `tick`. A host in which nothing listens to it never wakes up for it.
import type { Bus } from "./bus.ts";
import type { Timers } from "./timers.ts";

export class Ticker {
  #stop: (() => void) | undefined;

  constructor(
    private readonly bus: Bus,
    private readonly timers: Timers,
    private period: number,
  ) {}

  /** To be called after each new subscription. */
  resume(): void {
    if (this.#stop || !this.bus.hasListeners("tick")) return;
    const payload = `${this.period}ms`;
    this.#stop = this.timers.start(this.period, true, () => {
      this.bus.announce("tick", payload);
      if (!this.bus.hasListeners("tick")) this.pause();
    });
  }

  pause(): void {
    this.#stop?.();
    this.#stop = undefined;
  }

  setPeriod(period: number): void {
    if (period === this.period) return;
    this.period = period;
    this.pause();
    this.resume();
  }
}
