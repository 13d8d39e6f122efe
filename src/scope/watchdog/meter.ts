// Keeps the time of whatever runs on the main thread.

// The global `performance` is a getter, which costs half as much as reading the clock.
import { performance } from "node:perf_hooks";
import {
  BELL,
  Board,
  BUSY_SINCE,
  DEADLINE,
  DEPTH,
  NEXT_LOOK,
  OVERDUE,
  PARKED,
  SERIAL,
  SIGNAL,
} from "./board.ts";

class Frame {
  plugin = "";
  what = "";
  name = "";
  began = NaN;
  /** The time of the activities inside it. */
  inner = NaN;
  deadline = Infinity;
  signal = 0;
  /** Frames are reused, so that an event allocates nothing. */
  next: Frame | undefined;
  readonly outer: Frame;

  constructor(
    readonly depth: number,
    outer?: Frame,
  ) {
    this.outer = outer ?? this;
  }
}

/**
 * The stack of what plugins are doing on the main thread, with each one's own time: its deadline
 * moves on by however long the activities inside it take.
 */
class Meter {
  readonly board = new Board();
  /** Of the activity that ended last. */
  lastOwnTime = NaN;
  #lastEnd = NaN;
  /** At depth 0 it stands for "nothing runs". */
  #top = new Frame(0);

  /** Whose code is innermost. */
  get plugin(): string {
    return this.#top.plugin;
  }

  get isIdle(): boolean {
    return this.#top.depth === 0;
  }

  /** The milliseconds that the innermost activity has left. */
  remaining(): number {
    return this.#top.deadline - performance.now();
  }

  /** Whether there is a sign that `remaining` is used up. It spares reading the clock. */
  get seemsLate(): boolean {
    return this.#lastEnd > this.#top.deadline || this.board.counts[OVERDUE] !== 0;
  }

  /** `limit` may be Infinity. The watchdog sends `signal` to this process once it has passed. */
  enter(plugin: string, what: string, name: string, limit: number, signal = 0): void {
    const { counts, times } = this.board;
    const outer = this.#top;
    const frame = (outer.next ??= new Frame(outer.depth + 1, outer));
    if (frame.name !== name || frame.plugin !== plugin || frame.what !== what) {
      this.board.label(
        frame.depth,
        (frame.plugin = plugin),
        (frame.what = what),
        (frame.name = name),
      );
    }
    frame.began = performance.now();
    frame.inner = 0;
    frame.deadline = frame.began + limit;
    frame.signal = signal;
    if (frame.depth === 1) times[BUSY_SINCE] = frame.began;
    this.#publish(frame);
    if (frame.depth > 1) return;
    // Atomic, so that a watchdog which is just parking sees either this or the bell.
    Atomics.add(counts, SERIAL, 1);
    if (Atomics.load(counts, PARKED) !== 0) this.#ring();
  }

  /** Returns whether the activity ran past its limit. */
  leave(): boolean {
    const now = (this.#lastEnd = performance.now());
    const { began, inner, deadline, outer } = this.#top;
    this.lastOwnTime = now - began - inner;
    outer.inner += now - began;
    outer.deadline += now - began;
    this.#publish(outer);
    return now > deadline;
  }

  /** Runs work that is no handler, but that the watchdog must be able to name. */
  during<Result>(
    plugin: string,
    what: string,
    limit: number,
    work: () => Result,
    signal = 0,
  ): Result {
    this.enter(plugin, what, "", limit, signal);
    try {
      return work();
    } finally {
      this.leave();
    }
  }

  /** Counts time against the innermost activity that an inner one was credited with. */
  charge(milliseconds: number): void {
    this.#top.inner -= milliseconds;
    this.#top.deadline -= milliseconds;
    this.#publish(this.#top);
  }

  #publish(frame: Frame): void {
    const { counts, times } = this.board;
    this.#top = frame;
    // At depth 0 the last deadline stays: the watchdog sleeps until then, and needs no bell.
    if (frame.depth > 0) {
      times[DEADLINE] = frame.deadline;
      counts[SIGNAL] = frame.signal;
    }
    counts[DEPTH] = frame.depth;
    if (frame.deadline < (times[NEXT_LOOK] ?? 0)) this.#ring();
  }

  #ring(): void {
    const { counts, times } = this.board;
    counts[PARKED] = times[NEXT_LOOK] = 0;
    Atomics.add(counts, BELL, 1);
    Atomics.notify(counts, BELL);
  }
}

/** One for the process, as there is one main thread. */
export const meter = new Meter();
