// What the main thread is doing, in memory that the watchdog can read while that thread hangs.

/** In `counts`. */
export const DEPTH = 0;
/** Grows with each outermost activity that begins. */
export const SERIAL = 1;
/** 1 while the watchdog sleeps with no alarm set. */
export const PARKED = 2;
/** The watchdog waits on this one. */
export const BELL = 3;
/** The signal that interrupts the innermost activity, or 0. */
export const SIGNAL = 4;
/** 1 if the watchdog found the deadline passed when it last looked. */
export const OVERDUE = 5;
/** 1 from when the watchdog is asked to hear of crashes until it is ready to. */
export const ARMING = 6;
/** 1 while what is typed is for a debugger. */
export const KEYS_LENT = 7;

/**
 * In `times`, by the main thread's performance.now(). When the innermost activity runs out of time.
 */
export const DEADLINE = 0;
/** When the outermost one began. */
export const BUSY_SINCE = 1;
/** When the watchdog will look next. */
export const NEXT_LOOK = 2;

const SLOTS = 64;
const LABELS = 3;
/** The first unit of a label is its length. */
const LABEL_UNITS = 128;
const HEAD_BYTES = 64;

export class Board {
  readonly counts: Int32Array;
  readonly times: Float64Array;
  readonly #labels: Uint16Array;

  constructor(
    readonly memory = new SharedArrayBuffer(HEAD_BYTES + SLOTS * LABELS * LABEL_UNITS * 2),
  ) {
    this.counts = new Int32Array(memory, 0, 8);
    this.times = new Float64Array(memory, 32, 4);
    this.#labels = new Uint16Array(memory, HEAD_BYTES);
  }

  label(depth: number, plugin: string, what: string, name: string): void {
    const first = Math.min(depth, SLOTS - 1) * LABELS;
    this.#write(first, plugin);
    this.#write(first + 1, what);
    this.#write(first + 2, name);
  }

  /** Of the innermost activity. */
  read(): { plugin: string; activity: string } {
    const first = Math.min(Atomics.load(this.counts, DEPTH), SLOTS - 1) * LABELS;
    const [plugin = "", what = "", name = ""] = [first, first + 1, first + 2].map((index) => {
      const start = index * LABEL_UNITS + 1;
      return String.fromCharCode(
        ...this.#labels.subarray(start, start + (this.#labels[start - 1] ?? 0)),
      );
    });
    return { plugin, activity: name ? `${what} "${name}"` : what };
  }

  #write(index: number, text: string): void {
    const start = index * LABEL_UNITS;
    const length = (this.#labels[start] = Math.min(text.length, LABEL_UNITS - 1));
    for (let unit = 0; unit < length; unit++) {
      this.#labels[start + 1 + unit] = text.charCodeAt(unit);
    }
  }
}
