// Reads numbers from text, for literals, tonumber and arithmetic on strings.
import { fromLatin1 } from "../text.ts";
import type { Bytes, State } from "./api.ts";
import { add, type Integer, MAX_INTEGER, MIN_INTEGER, multiply, wrap } from "./integers.ts";
import { spend } from "./steps.ts";

/** As fengari has it: the number, and where it ends. */
type Found<Value> = { n: Value; i: number } | null;

const INTEGER = /^[\t-\r ]*([+-]?)(?:0x([\da-f]+)|(\d+))[\t-\r ]*$/i;
const INTEGER_IN_BASE = /^[\t-\r ]*([+-]?)([\da-z]+)[\t-\r ]*$/i;
const HEX_FLOAT = /^[\t-\r ]*([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?/i;
const SIGNIFICANT_BITS = 53;
const LEAST_EXPONENT = -1074;
/** Of those that follow, rounding needs to know only whether all are zero. */
const HEX_DIGITS_KEPT = 20;

function readDecimal(text: string): Integer | undefined {
  const rough = Number(text);
  if (Number.isSafeInteger(rough)) return rough + 0;
  if (Math.abs(rough) > 2 ** 63) return undefined;
  const exact = BigInt(text);
  return exact >= MIN_INTEGER && exact <= MAX_INTEGER ? exact : undefined;
}

/** A hexadecimal one wraps around. A decimal one that does not fit is left to be a float. */
export function readInteger(bytes: Bytes): Found<Integer> {
  const [, sign, hex, decimal = ""] = INTEGER.exec(fromLatin1(bytes)) ?? [];
  if (sign === undefined) return null;
  const n = hex
    ? multiply(wrap(BigInt(`0x${hex.slice(-16)}`)), sign === "-" ? -1 : 1)
    : readDecimal(sign + decimal);
  return n === undefined ? null : { n, i: bytes.length };
}

export function readIntegerInBase(L: State, bytes: Bytes, base: number): Integer | null {
  const [, sign, digits] = INTEGER_IN_BASE.exec(fromLatin1(bytes)) ?? [];
  if (digits === undefined) return null;
  let value: Integer = 0;
  for (const character of digits) {
    spend(L, 16);
    const digit = Number.parseInt(character, base);
    if (Number.isNaN(digit)) return null;
    value = add(multiply(value, base), digit);
  }
  return multiply(value, sign === "-" ? -1 : 1);
}

/** Drops the lowest bits. A tie goes to the even result. */
export function roundOff(value: bigint, bits: number): bigint {
  if (bits === 0) return value;
  const count = BigInt(bits);
  return (value + (1n << (count - 1n)) - 1n + ((value >> count) & 1n)) >> count;
}

function scale(mantissa: bigint, exponent: number): number {
  const bits = mantissa.toString(2).length;
  const excess = Math.max(bits - SIGNIFICANT_BITS, LEAST_EXPONENT - exponent, 0);
  if (mantissa === 0n || excess > bits) return 0;
  return Number(roundOff(mantissa, excess)) * 2 ** (exponent + excess);
}

export function readHexFloat(bytes: Bytes): Found<number> {
  const [all, sign, whole = "", fraction = "", exponent = "0"] =
    HEX_FLOAT.exec(fromLatin1(bytes)) ?? [];
  if (all === undefined) return null;
  const digits = (whole + fraction).replace(/^0+/, "");
  const rest = digits.slice(HEX_DIGITS_KEPT);
  const mantissa = BigInt(`0x${digits.slice(0, HEX_DIGITS_KEPT)}${/[^0]/.test(rest) ? 1 : 0}`);
  const size = scale(mantissa, Number(exponent) + 4 * (rest.length - 1 - fraction.length));
  return { n: sign === "-" ? -size : size, i: all.length };
}
