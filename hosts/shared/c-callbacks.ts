// Function pointers through which C code calls the host.
import type { TypeObject } from "koffi";
import { ffi } from "../../src/adapter.ts";

export type Signature = readonly [result: string, ...parameters: string[]];
export type Callback = (...args: never[]) => unknown;

/**
 * C function pointers, one for each signature of a pool, and the functions they lead to for now.
 */
export interface CallbackSet {
  readonly addresses: readonly bigint[];
  targets: readonly Callback[];
}

const pools: CallbackPool[] = [];
/** How many callbacks are on the stack. */
let nesting = 0;

/**
 * Callbacks that are registered ahead of need. One that koffi 3.3 registers from inside another
 * callback works only deeper in the stack than that; higher up, V8 reports a stack overflow. Yet
 * plugins load each other from their handlers. So all pools fill up whenever no callback is
 * running.
 */
export class CallbackPool {
  readonly #signatures: readonly Signature[];
  readonly #reserve: number;
  /**
   * The oldest goes first, so a late call through a returned set is unlikely to find a new owner.
   */
  readonly #spare: CallbackSet[] = [];
  #types: TypeObject[] | undefined;

  /** Create pools at import, so that they exist before the first callback runs. */
  constructor(signatures: readonly Signature[], reserve: number) {
    this.#signatures = signatures;
    this.#reserve = reserve;
    pools.push(this);
  }

  take(targets: readonly Callback[]): CallbackSet {
    if (nesting === 0) for (const pool of pools) pool.#fill();
    const set = this.#spare.shift();
    if (!set) {
      throw new Error(`one handler can load only about ${this.#reserve} libraries at a time`);
    }
    set.targets = targets;
    return set;
  }

  /** Until its next owner, the set leads to `idle`. */
  giveBack(set: CallbackSet, idle: readonly Callback[]): void {
    set.targets = idle;
    this.#spare.push(set);
  }

  #fill(): void {
    const koffi = ffi();
    const types = (this.#types ??= this.#signatures.map(([result, ...parameters]) =>
      koffi.pointer(koffi.proto(result, parameters)),
    ));
    while (this.#spare.length < this.#reserve) {
      const forward = (index: number) => (a: never, b: never, c: never, d: never) => {
        nesting++;
        try {
          return set.targets[index]?.(a, b, c, d);
        } finally {
          nesting--;
        }
      };
      const addresses = types.map((type, index) => koffi.register(forward(index), type));
      const set: CallbackSet = { addresses, targets: [] };
      this.#spare.push(set);
    }
  }
}
