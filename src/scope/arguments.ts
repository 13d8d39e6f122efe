// Checks the arguments of operations.
import { ArgumentError, Refusal } from "../base/errors.ts";
import { duration as durationType } from "../folder/option-types.ts";
import { Handler } from "./handler.ts";
import { exceeds, NAME_LIMIT, type SizeLimit, VALUE_LIMIT } from "../base/limits.ts";
import { Data, Foreign, isTooLarge, toValue, type Value } from "../base/values.ts";

function kindOf(value: unknown): string {
  if (value === undefined || value === null) return "nothing";
  if (value instanceof Handler) return "a function";
  if (value instanceof Foreign) return value.description;
  if (value instanceof Data && value.bytes === true) return "bytes";
  if (value instanceof Data) return value.json.startsWith("[") ? "a list" : "a map";
  if (typeof value === "number") return `the number ${value}`;
  if (typeof value === "object") return "a list or map";
  return typeof value === "string" ? "text" : `a ${typeof value}`;
}

function wrong(operation: string, what: string, expected: string, value: unknown): ArgumentError {
  return new ArgumentError(`${operation}: ${what} must be ${expected}, but got ${kindOf(value)}`);
}

function tooLarge(operation: string, what: string, limit: SizeLimit): Refusal {
  return new Refusal(`${operation}: ${what} is over the limit of ${limit.label}`);
}

export function text(operation: string, what: string, value: unknown, limit = VALUE_LIMIT): string {
  if (typeof value !== "string") throw wrong(operation, what, "text", value);
  if (exceeds(value, limit)) throw tooLarge(operation, what, limit);
  // Half a surrogate pair has no UTF-8 form.
  return value.toWellFormed();
}

export function key(operation: string, value: unknown): string {
  return text(operation, "the key", value, NAME_LIMIT);
}

export function name(operation: string, what: string, value: unknown): string {
  if (value === "") throw new ArgumentError(`${operation}: ${what} is empty`);
  return text(operation, what, value, NAME_LIMIT);
}

export function value(operation: string, what: string, given: unknown): Value {
  if (typeof given === "string") return text(operation, what, given);
  const isScalar = given === null || typeof given === "number" || typeof given === "boolean";
  const converted = isScalar ? toValue(given) : given;
  if (!(converted instanceof Data)) throw wrong(operation, what, "text or data", converted);
  if (isTooLarge(converted)) throw tooLarge(operation, what, VALUE_LIMIT);
  return converted;
}

export function handler(operation: string, value: unknown): Handler {
  if (!(value instanceof Handler)) throw wrong(operation, "the handler", "a function", value);
  return value;
}

export function amount(operation: string, what: string, value: unknown): number {
  if (typeof value !== "number" || !Number.isFinite(value) || value < 0) {
    throw wrong(operation, what, "a number, 0 or more", value);
  }
  return value;
}

/** In milliseconds, from a number of them or from text as in plugins.ini. */
export function duration(operation: string, what: string, value: unknown): number {
  if (typeof value !== "string") return amount(operation, `${what} in milliseconds`, value);
  const milliseconds = durationType.parse(value.trim());
  if (milliseconds !== undefined && Number.isFinite(milliseconds)) return milliseconds;
  throw new ArgumentError(
    `${operation}: ${what} must be ${durationType.expected}, not "${value.slice(0, 60)}"`,
  );
}

export function integer(operation: string, what: string, value: unknown): number {
  if (!Number.isSafeInteger(value)) throw wrong(operation, what, "an integer", value);
  return value as number;
}

/** False if it is left out. */
export function flag(operation: string, what: string, value: unknown): boolean {
  const given = value ?? false;
  if (typeof given !== "boolean") throw wrong(operation, what, "true or false", given);
  return given;
}

/** The options of an operation in the order of `known`, given in that order or as one map. */
export function options(operation: string, known: readonly string[], given: unknown[]): unknown[] {
  const [first] = given;
  // An empty Lua table is an empty list.
  if (!(first instanceof Data && /^(\{|\[\]$)/.test(first.json))) return given;
  const fields = first.parse() as Record<string, unknown>;
  const unknown = Object.keys(fields).find((key) => !known.includes(key));
  if (unknown === undefined) return known.map((key) => fields[key]);
  throw new ArgumentError(
    `${operation}: unknown option "${unknown}"; it takes ${known.join(", ")}`,
  );
}
