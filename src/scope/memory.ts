// The option `memory` for one sandboxed plugin: what its engine holds, and what it has stored.
import { Breakdown } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";

/** The engine is asked again each time the store has taken this share of the limit. */
const MEASURE_EVERY = 1 / 16;

export class MemoryBudget {
  /** For adapters to set: the bytes that the engine holds for the plugin. */
  measureEngine = (): number => 0;
  #engineBytes = 0;
  #storedAtLastMeasure = 0;

  constructor(
    readonly limit: number,
    readonly stored: () => number,
  ) {}

  /** Whether the plugin may have `bytes` in the store. */
  allowsStoring(bytes: number): boolean {
    if (bytes <= this.stored()) return true;
    const hasGrown = bytes - this.#storedAtLastMeasure > this.limit * MEASURE_EVERY;
    if (hasGrown || bytes + this.#engineBytes > this.limit) {
      this.#engineBytes = this.measureEngine();
      this.#storedAtLastMeasure = bytes;
    }
    return bytes + this.#engineBytes <= this.limit;
  }

  /** `crashed` if the engine cannot go on. */
  exceeded(crashed: boolean): Breakdown {
    const inStore = Math.round(this.stored() / MIB);
    const share = inStore > 0 ? `, with ${inStore} MB of it in the store` : "";
    return new Breakdown(
      `it ran out of memory (the option memory is ${this.limit / MIB} MB${share})`,
      crashed,
    );
  }
}
