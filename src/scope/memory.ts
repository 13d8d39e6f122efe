// The option `memory` for one sandboxed plugin: what its engine holds, and the host for it.
import { Breakdown } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";

/** The engine is asked again each time the host has kept another such share of the limit. */
const MEASURE_EVERY = 1 / 16;
/** The share of the limit that a plugin has to run in, however many private keys it starts with. */
const ROOM_TO_RUN = 1 / 2;

export class MemoryBudget {
  /** For adapters to set: the bytes that the engine holds for the plugin. */
  measureEngine = (): number => 0;
  #engineBytes = 0;
  #keptAtLastMeasure = 0;
  #underWay = 0;
  /** The bytes of earlier keys that count only against storing more, so that it can remove them. */
  #excused: number;

  constructor(
    readonly limit: number,
    private readonly stored: () => number,
    hasPrivateKeys = false,
  ) {
    this.#excused = hasPrivateKeys ? this.#excess() : 0;
  }

  /** What the host keeps for the plugin: in the store, and values on their way. */
  kept(): number {
    if (this.#excused > 0) this.#excused = Math.min(this.#excused, this.#excess());
    return this.stored() - this.#excused + this.#underWay;
  }

  /** Whether the plugin may have `bytes` in the store. */
  allowsStoring(bytes: number): boolean {
    return bytes <= this.stored() || this.#allows(bytes + this.#underWay);
  }

  /** For values on their way, until `release`. False if they are too much; they count even then. */
  hold(bytes: number): boolean {
    this.#underWay += bytes;
    return this.#allows(this.kept());
  }

  release(bytes: number): void {
    this.#underWay -= bytes;
  }

  #excess(): number {
    return Math.max(0, this.stored() - this.limit * (1 - ROOM_TO_RUN));
  }

  #allows(bytes: number): boolean {
    const hasGrown = bytes - this.#keptAtLastMeasure > this.limit * MEASURE_EVERY;
    if (hasGrown || bytes + this.#engineBytes > this.limit) {
      this.#engineBytes = this.measureEngine();
      this.#keptAtLastMeasure = bytes;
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
