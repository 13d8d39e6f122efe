// The generator of Lua 5.4, xoshiro256**, so that a seed gives the same numbers on both engines.
import { type Integer, unsigned } from "./integers.ts";

const DISCARDED = 16;

const low64 = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint =>
  low64(value << bits) | (value >> (64n - bits));

export class Random {
  #state: readonly [bigint, bigint, bigint, bigint] = [0n, 0n, 0n, 0n];

  seed(first: Integer, second: Integer): void {
    this.#state = [unsigned(first), 0xffn, unsigned(second), 0n];
    for (let count = 0; count < DISCARDED; count++) this.bits();
  }

  /** 64 of them. */
  bits(): bigint {
    const [a, b, c, d] = this.#state;
    this.#state = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ low64(b << 17n), rotate(b ^ d, 45n)];
    return low64(rotate(low64(b * 5n), 7n) * 9n);
  }

  fraction(): number {
    return Number(this.bits() >> 11n) / 2 ** 53;
  }

  /** From 0 to `most`, each as likely as the next. */
  upTo(most: bigint): bigint {
    const width = most === 0n ? 0 : most.toString(2).length;
    for (;;) {
      const value = BigInt.asUintN(width, this.bits());
      if (value <= most) return value;
    }
  }
}
