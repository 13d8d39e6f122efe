// The operations on floats where JavaScript's results are not C's.

/** With the sign of `b`. */
export function modulo(a: number, b: number): number {
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest;
}

/** A sum of two floats, which has twice the digits of one. */
type Wide = readonly [high: number, low: number];

/** Beyond these, the halves of a wide float overflow or lose digits. */
const WIDE_RANGE = { least: 1e-290, most: 1e290 };

function upperHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}

function times([a, aLow]: Wide, [b, bLow]: Wide): Wide {
  const [a1, b1, product] = [upperHalf(a), upperHalf(b), a * b];
  const [a2, b2] = [a - a1, b - b1];
  const lost = a1 * b1 - product + a1 * b2 + a2 * b1 + a2 * b2 + (a * bLow + aLow * b);
  const high = product + lost;
  return [high, lost - (high - product)];
}

function wholePower(base: number, exponent: number): number {
  let result: Wide = [1, 0];
  let square: Wide = [base, 0];
  for (let left = Math.abs(exponent); left > 0; left >>= 1) {
    if (left & 1) result = times(result, square);
    square = times(square, square);
  }
  if (exponent >= 0) return result[0];
  const guess = 1 / result[0];
  const [high, low] = times(result, [guess, 0]);
  return guess + guess * (1 - high - low);
}

/** V8's own can be off in the last digit, so that `10^-4` would not be `0.0001`. */
export function power(base: number, exponent: number): number {
  if (exponent === 2) return base * base;
  if (base === 1 || (base === -1 && Math.abs(exponent) === Infinity)) return 1;
  const rough = base ** exponent;
  if ((exponent | 0) !== exponent) return rough;
  if (base === 10) return Number(`1e${exponent}`);
  const size = Math.abs(rough);
  const isInRange = size > WIDE_RANGE.least && size < WIDE_RANGE.most;
  return isInRange && base !== 2 ? wholePower(base, exponent) : rough;
}
