// All timers of a host, behind one alarm of its clock.
import TinyQueue from "tinyqueue";
import type { Clock } from "../base/clock.ts";

const SHORTEST_PERIOD = 1;

interface Timer {
  due: number;
  readonly serial: number;
  readonly period: number | undefined;
  /** Undefined once the timer is over. A cancelled timer waits in the queue to be swept out. */
  fire: (() => void) | undefined;
}

function byDueTime(a: Timer, b: Timer): number {
  return a.due - b.due || a.serial - b.serial;
}

export class Timers {
  readonly #clock: Clock;
  #queue = new TinyQueue<Timer>([], byDueTime);
  #serial = 0;
  #live = 0;
  #alarm: { due: number; cancel: () => void } | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** `fire` must not throw. Returns the undo. */
  start(delay: number, repeat: boolean, fire: () => void): () => void {
    const period = repeat ? Math.max(delay, SHORTEST_PERIOD) : undefined;
    const timer = { due: this.#clock.elapsed() + delay, serial: this.#serial++, period, fire };
    this.#live++;
    this.#queue.push(timer);
    this.#arm();
    return () => {
      this.#end(timer);
      this.#sweep();
      this.#arm();
    };
  }

  #end(timer: Timer): void {
    if (timer.fire) this.#live--;
    timer.fire = undefined;
  }

  #sweep(): void {
    if (this.#queue.length <= 2 * this.#live) return;
    const live = this.#queue.data.filter((timer) => timer.fire);
    this.#queue = new TinyQueue(live, byDueTime);
  }

  #next(): Timer | undefined {
    while (this.#queue.length > 0 && !this.#queue.peek()?.fire) this.#queue.pop();
    return this.#queue.peek();
  }

  #arm(): void {
    const due = this.#next()?.due;
    if (due === this.#alarm?.due) return;
    this.#alarm?.cancel();
    this.#alarm = undefined;
    if (due === undefined) return;
    this.#alarm = { due, cancel: this.#clock.alarm(due - this.#clock.elapsed(), this.#fireDue) };
  }

  readonly #fireDue = (): void => {
    this.#alarm = undefined;
    const now = this.#clock.elapsed();
    // A timer started in this round waits for the next, so that a chain of them starves nothing.
    const newest = this.#serial;
    for (let timer = this.#next(); timer && timer.due <= now; timer = this.#next()) {
      if (timer.serial >= newest) break;
      this.#queue.pop();
      timer.fire?.();
      if (timer.period === undefined) this.#end(timer);
      else if (timer.fire) this.#reschedule(timer, timer.period);
    }
    this.#arm();
  };

  /** Stays on the timer's first grid, and drops the beats that have passed. */
  #reschedule(timer: Timer, period: number): void {
    const missed = Math.floor((this.#clock.elapsed() - timer.due) / period);
    timer.due += (missed + 1) * period;
    this.#queue.push(timer);
  }
}
