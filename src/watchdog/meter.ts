import {
  BELL,
  Board,
  BUSY_SINCE,
  DEADLINE,
  DEPTH,
  NEXT_LOOK,
  PARKED,
  SERIAL,
  SIGNAL,
} from "./board.ts";

interface Frame {
  plugin: string;
  began: number;
  /** The time of the activities inside it. */
  inner: number;
  deadline: number;
  signal: number;
}

/**
 * The stack of what plugins are doing on the main thread, with each one's own time: its deadline
 * moves on by however long the activities inside it take.
 */
class Meter {
  readonly board = new Board();
  /** Of the activity that ended last. */
  lastOwnTime = 0;
  /** Reused, so that an event allocates nothing. The first stands for "nothing runs". */
  readonly #frames: Frame[] = [{ plugin: "", began: 0, inner: 0, deadline: Infinity, signal: 0 }];
  #top = this.#frame(0);
  #depth = 0;

  /** Whose code is innermost. */
  get plugin(): string {
    return this.#top.plugin;
  }

  /** The milliseconds that the innermost activity has left. */
  remaining(): number {
    return this.#top.deadline - performance.now();
  }

  /** `limit` may be Infinity. The watchdog sends `signal` to this process once it has passed. */
  enter(plugin: string, what: string, name: string, limit: number, signal = 0): void {
    const { counts, times } = this.board;
    const frame = this.#frame(++this.#depth);
    frame.plugin = plugin;
    frame.began = performance.now();
    frame.inner = 0;
    frame.deadline = frame.began + limit;
    frame.signal = signal;
    this.board.label(this.#depth, plugin, what, name);
    if (this.#depth === 1) times[BUSY_SINCE] = frame.began;
    counts[SERIAL] = (counts[SERIAL] ?? 0) + 1;
    this.#publish(frame);
  }

  /** Returns whether the activity ran past its limit. */
  leave(): boolean {
    const now = performance.now();
    const { began, inner, deadline } = this.#top;
    this.lastOwnTime = now - began - inner;
    const outer = this.#frame(--this.#depth);
    outer.inner += now - began;
    outer.deadline += now - began;
    this.#publish(outer);
    return now > deadline;
  }

  /** Counts time against the innermost activity that an inner one was credited with. */
  charge(milliseconds: number): void {
    this.#top.inner -= milliseconds;
    this.#top.deadline -= milliseconds;
    this.#publish(this.#top);
  }

  #frame(depth: number): Frame {
    return (this.#frames[depth] ??= { plugin: "", began: 0, inner: 0, deadline: 0, signal: 0 });
  }

  #publish(frame: Frame): void {
    const { counts, times } = this.board;
    this.#top = frame;
    if (this.#depth === 0) {
      // The last deadline stays: the watchdog sleeps until then, and is not rung for the next
      // event.
      counts[DEPTH] = 0;
      return;
    }
    times[DEADLINE] = frame.deadline;
    counts[SIGNAL] = frame.signal;
    Atomics.store(counts, DEPTH, this.#depth);
    if (Atomics.load(counts, PARKED) === 0 && frame.deadline >= (times[NEXT_LOOK] ?? 0)) return;
    counts[PARKED] = times[NEXT_LOOK] = 0;
    Atomics.add(counts, BELL, 1);
    Atomics.notify(counts, BELL);
  }
}

/** One for the process, as there is one main thread. */
export const meter = new Meter();
