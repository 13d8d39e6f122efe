import { ArgumentError } from "./errors.ts";
import { Handler } from "./handler.ts";

/** Stands for an argument that has no meaning outside its language, so that the error can name it. */
export class Foreign {
  constructor(readonly typeName: string) {}
}

/** A table, dict or object, as far as options need it. */
export class Fields {
  constructor(readonly values: Readonly<Record<string, unknown>>) {}
}

function kindOf(value: unknown): string {
  if (value === undefined || value === null) return "nothing";
  if (value instanceof Handler) return "a function";
  if (value instanceof Fields) return "a list or map";
  if (value instanceof Foreign) return `a value of type ${value.typeName}`;
  if (typeof value === "number") return `the number ${value}`;
  return typeof value === "string" ? "text" : `a ${typeof value}`;
}

function wrong(operation: string, what: string, expected: string, value: unknown): ArgumentError {
  return new ArgumentError(`${operation}: ${what} must be ${expected}, but got ${kindOf(value)}`);
}

export function text(operation: string, what: string, value: unknown): string {
  if (typeof value !== "string") throw wrong(operation, what, "text", value);
  // Half a surrogate pair has no UTF-8 form.
  return value.toWellFormed();
}

export function name(operation: string, what: string, value: unknown): string {
  if (value === "") throw new ArgumentError(`${operation}: ${what} is empty`);
  return text(operation, what, value);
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

/** An option that is false by default, given by itself or as `{ option: true }`. */
export function flag(operation: string, option: string, given: unknown): boolean {
  const value =
    (given instanceof Fields ? options(operation, [option], given)[option] : given) ?? false;
  if (typeof value !== "boolean") throw wrong(operation, option, "true or false", value);
  return value;
}

function options(operation: string, known: string[], given: Fields): Fields["values"] {
  const unknown = Object.keys(given.values).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new ArgumentError(
      `${operation}: unknown option "${unknown}"; it takes ${known.join(", ")}`,
    );
  }
  return given.values;
}
