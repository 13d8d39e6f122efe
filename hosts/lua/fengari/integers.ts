// Lua's 64-bit integers for fengari, whose own have 32 bits.

/** A number where that is exact, which is quick, and a bigint only beyond. Never -0. */
export type Integer = number | bigint;

const SAFE = Number.MAX_SAFE_INTEGER;
export const MAX_INTEGER = 2n ** 63n - 1n;
export const MIN_INTEGER = -(2n ** 63n);
const WORD = 2 ** 32;
const POWERS_OF_TWO = Array.from({ length: 64 }, (_, bits) => Number(1n << BigInt(bits)));

const isSafe = (value: number): boolean => value <= SAFE && value >= -SAFE;

function narrow(value: bigint): Integer {
  const number = Number(value);
  return isSafe(number) ? number : value;
}

/** Keeps the low 64 bits. */
export const wrap = (value: bigint): Integer => narrow(BigInt.asIntN(64, value));

export const unsigned = (value: Integer): bigint => BigInt.asUintN(64, BigInt(value));

/** Takes a float without a fraction. False if it is out of range. */
export function fromFloat(value: number): Integer | false {
  if (isSafe(value)) return value + 0;
  return value >= -(2 ** 63) && value < 2 ** 63 && BigInt(value);
}

/** For a position or a count, where all that are so large mean the same. */
export function clamp(value: Integer): number {
  if (typeof value === "number") return value;
  return value > 0 ? SAFE : -SAFE;
}

/** Does not wrap, so that a loop's counter can pass any limit. */
export function advance(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number" && isSafe(a + b)) return a + b;
  return narrow(BigInt(a) + BigInt(b));
}

export function add(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number" && isSafe(a + b)) return a + b;
  return wrap(BigInt(a) + BigInt(b));
}

export function subtract(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number" && isSafe(a - b)) return a - b;
  return wrap(BigInt(a) - BigInt(b));
}

export function multiply(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number" && isSafe(a * b)) return a * b + 0;
  return wrap(BigInt(a) * BigInt(b));
}

/** With the sign of `a`. */
export function remainder(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number") return (a % b) + 0;
  return narrow(BigInt(a) % BigInt(b));
}

/** With the sign of `b`. */
export function modulo(a: Integer, b: Integer): Integer {
  const rest = remainder(a, b);
  return rest !== 0 && rest < 0 !== b < 0 ? add(rest, b) : rest;
}

/** Rounds down. */
export function divide(a: Integer, b: Integer): Integer {
  if (typeof a === "number" && typeof b === "number") return Math.floor(a / b) + 0;
  return wrap((BigInt(a) - BigInt(modulo(a, b))) / BigInt(b));
}

/** JavaScript's operators take 32 bits of a number, so a larger one goes in two halves. */
function bitwise(
  onWords: (a: number, b: number) => number,
  onBigints: (a: bigint, b: bigint) => bigint,
): (a: Integer, b: Integer) => Integer {
  return (a, b) => {
    if (typeof a === "number" && typeof b === "number") {
      const low = onWords(a, b);
      if ((a | 0) === a && (b | 0) === b) return low;
      const result = onWords(Math.floor(a / WORD), Math.floor(b / WORD)) * WORD + (low >>> 0);
      if (isSafe(result)) return result;
    }
    return narrow(onBigints(BigInt(a), BigInt(b)));
  };
}

export const and = bitwise(
  (a, b) => a & b,
  (a, b) => a & b,
);
export const or = bitwise(
  (a, b) => a | b,
  (a, b) => a | b,
);
export const xor = bitwise(
  (a, b) => a ^ b,
  (a, b) => a ^ b,
);

/** To the right if `bits` is negative, with zeros coming in. */
export function shiftLeft(value: Integer, bits: Integer): Integer {
  const factor = POWERS_OF_TWO[Math.abs(clamp(bits))];
  if (factor === undefined) return 0;
  if (typeof value === "number") {
    if (bits >= 0 && isSafe(value * factor)) return value * factor;
    if (bits < 0 && value >= 0) return Math.floor(value / factor);
  }
  return wrap(unsigned(value) << BigInt(bits));
}
