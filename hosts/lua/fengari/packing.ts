// The integers of string.pack and string.unpack, with 64 bits.
import type { Bytes } from "./api.ts";
import { type Integer, unsigned, wrap } from "./integers.ts";

/** Whether it fits so many bytes, of fewer than eight. */
export function fits(value: Integer, size: number, isSigned: boolean): boolean {
  const count = 2 ** (8 * size);
  return isSigned ? value >= -count / 2 && value < count / 2 : value >= 0 && value < count;
}

/** Fills `target`. Past eight bytes it goes on with ones if `isNegative`, and else with zeros. */
export function pack(target: Bytes, value: Integer, isLittle: boolean, isNegative: boolean): void {
  let rest = isNegative ? BigInt(value) : unsigned(value);
  for (let index = 0; index < target.length; index++, rest >>= 8n) {
    target[isLittle ? index : target.length - 1 - index] = Number(rest & 0xffn);
  }
}

/** False if it has more than 64 bits. */
export function unpack(source: Bytes, isLittle: boolean, isSigned: boolean): Integer | false {
  const append = (value: bigint, byte: number): bigint => (value << 8n) | BigInt(byte);
  const bits = isLittle ? source.reduceRight(append, 0n) : source.reduce(append, 0n);
  const value = isSigned ? BigInt.asIntN(8 * source.length, bits) : bits;
  return value === (isSigned ? BigInt.asIntN(64, value) : unsigned(value)) && wrap(value);
}
