// Writes numbers as C's printf does.
import { type Integer, unsigned } from "./integers.ts";
import { roundOff } from "./numerals.ts";

/** One conversion, such as `%-8.3f`. */
export interface Conversion {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly letter: string;
}

const DEFAULT_PRECISION = 6;
const FRACTION_BITS = 52;
const bits = new DataView(new ArrayBuffer(8));

/** To the conversion's width, with spaces. */
export function justify(text: string, { flags, width }: Conversion): string {
  return flags.includes("-") ? text.padEnd(width) : text.padStart(width);
}

function signOf(isNegative: boolean, { flags }: Conversion): string {
  if (isNegative) return "-";
  return flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
}

function assemble(prefix: string, digits: string, how: Conversion, takesZeros: boolean): string {
  const hasZeros = takesZeros && how.flags.includes("0") && !how.flags.includes("-");
  const text = prefix + (hasZeros ? digits.padStart(how.width - prefix.length, "0") : digits);
  return justify(how.letter < "a" ? text.toUpperCase() : text, how);
}

/** For d, i, u, o, x and X. */
export function formatInteger(value: Integer, how: Conversion): string {
  const { flags, letter, precision } = how;
  const isSigned = letter === "d" || letter === "i";
  const radix = letter === "o" ? 8 : letter === "x" || letter === "X" ? 16 : 10;
  const size = value >= 0 ? value : isSigned ? -value : unsigned(value);
  let digits = (value === 0 ? "" : size.toString(radix)).padStart(precision ?? 1, "0");
  let prefix = isSigned ? signOf(value < 0, how) : "";
  if (flags.includes("#") && radix === 8 && !digits.startsWith("0")) digits = `0${digits}`;
  if (flags.includes("#") && radix === 16 && value !== 0) prefix = "0x";
  return assemble(prefix, digits, how, precision === undefined);
}

/** Whether it lies just between two numbers with that many decimals, which may be negative. */
function isTie(size: number, decimals: number): boolean {
  if ((size * 2 ** (decimals + 1)) % 2 !== 1) return false;
  return decimals >= 0 || BigInt(size) % 5n ** BigInt(-decimals) === 0n;
}

/** JavaScript rounds a tie up, and C to the even digit. */
function toEven(digits: string, size: number, decimals: number): string {
  const last = Number(digits.at(-1));
  return last % 2 === 1 && isTie(size, decimals) ? `${digits.slice(0, -1)}${last - 1}` : digits;
}

/** Each of these returns the digits with their point, and the exponent's part. */
type Notation = (size: number, how: Conversion) => [digits: string, exponent: string];

const fixed: Notation = (size, { precision = DEFAULT_PRECISION }) => {
  // From here on toFixed writes an exponent.
  if (size >= 1e21) return [`${BigInt(size).toString()}.${"0".repeat(precision)}`, ""];
  return [toEven(size.toFixed(precision), size, precision) + (precision === 0 ? "." : ""), ""];
};

function significant(size: number, count: number): { digits: string; exponent: number } {
  const [mantissa = "", power] = size.toExponential(count - 1).split("e");
  const exponent = Number(power);
  return { digits: toEven(mantissa.replace(".", ""), size, count - 1 - exponent), exponent };
}

const withPoint = (digits: string, after: number): string =>
  `${digits.slice(0, after)}.${digits.slice(after)}`;
const exponentPart = (letter: string, exponent: number, width: number): string =>
  letter + (exponent < 0 ? "-" : "+") + String(Math.abs(exponent)).padStart(width, "0");

const scientific: Notation = (size, { precision = DEFAULT_PRECISION }) => {
  const { digits, exponent } = significant(size, precision + 1);
  return [withPoint(digits, 1), exponentPart("e", exponent, 2)];
};

const general: Notation = (size, { flags, precision = DEFAULT_PRECISION }) => {
  const count = Math.max(precision, 1);
  const { digits, exponent } = significant(size, count);
  const trim = (text: string): string => (flags.includes("#") ? text : text.replace(/0+$/, ""));
  if (exponent < -4 || exponent >= count) {
    return [trim(withPoint(digits, 1)), exponentPart("e", exponent, 2)];
  }
  if (exponent >= 0) return [trim(withPoint(digits, exponent + 1)), ""];
  return [trim(withPoint("0".repeat(-exponent) + digits, 1)), ""];
};

const hexadecimal: Notation = (size, { precision }) => {
  // The smallest floats have no leading 1 until they are scaled up.
  const scale = size < 2 ** -1022 ? 64 : 0;
  bits.setFloat64(0, size * 2 ** scale);
  const exponent = size === 0 ? 0 : (bits.getUint16(0) >> 4) - 1023 - scale;
  const mantissa = BigInt.asUintN(FRACTION_BITS, bits.getBigUint64(0)) + (1n << 52n);
  const excess = Math.max(FRACTION_BITS - 4 * (precision ?? FRACTION_BITS), 0);
  const text = withPoint(size === 0 ? "0" : roundOff(mantissa, excess).toString(16), 1);
  const digits =
    precision === undefined ? text.replace(/0+$/, "") : text.padEnd(precision + 2, "0");
  return [digits, exponentPart("p", exponent, 1)];
};

const NOTATIONS: Record<string, Notation> = { a: hexadecimal, e: scientific, f: fixed, g: general };

/** For a, e, f, g and their capitals. */
export function formatFloat(value: number, how: Conversion): string {
  // Zero and NaN have signs too.
  bits.setFloat64(0, value);
  const sign = signOf(bits.getInt8(0) < 0, how);
  if (!Number.isFinite(value)) {
    return assemble(sign, Number.isNaN(value) ? "nan" : "inf", how, false);
  }
  const notation = NOTATIONS[how.letter.toLowerCase()] ?? general;
  const [digits, exponent] = notation(Math.abs(value), how);
  const shown = digits.endsWith(".") && !how.flags.includes("#") ? digits.slice(0, -1) : digits;
  return assemble(notation === hexadecimal ? `${sign}0x` : sign, shown + exponent, how, true);
}

const TOSTRING: Conversion = { flags: "", width: 0, precision: 14, letter: "g" };

/** As `tostring`, before it adds ".0". */
export const floatToText = (value: number): string => formatFloat(value, TOSTRING);
