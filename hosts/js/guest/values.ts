// JavaScript's values on their way to and from the host.
import type { Encoded } from "../../shared/operation-server.ts";

/** As in the host, which this code cannot import. */
const MAX_NESTING = 64;
const MAX_BYTES = 16 * 1024 * 1024;
const PATH_SHOWN = 200;
const { parse, stringify } = JSON;

function kindOf(value: object): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Its message completes "got …". */
class NotData extends Error {
  /** The way to the value, as in `.items[2].price`. */
  path = "";
}

/** For a flaw of the whole, which is at no one place. */
class TooMuch extends NotData {}

function stepTo(key: string | number): string {
  return typeof key === "string" && /^[A-Za-z_$][\w$]*$/.test(key)
    ? `.${key}`
    : `[${stringify(key)}]`;
}

/**
 * A lower bound on its JSON. Throws for what JSON.stringify would drop or change without a word.
 * `sizes` remembers containers, since a few that repeat each other can stand for gigabytes.
 */
function sizeOf(value: unknown, depth: number, sizes: Map<object, number>): number {
  if (typeof value === "string") return value.length + 2;
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new NotData(`the number ${value}`);
  }
  if (
    value === undefined ||
    value === null ||
    typeof value === "number" ||
    typeof value === "boolean"
  ) {
    return 1;
  }
  if (typeof value !== "object") throw new NotData(`a ${typeof value}`);
  let size = sizes.get(value);
  if (size !== undefined) return size;
  if (!Array.isArray(value) && kindOf(value) !== "Object") {
    throw new NotData(`a value of type ${kindOf(value)}`);
  }
  if (depth === MAX_NESTING) {
    throw new TooMuch(`a cycle, or data nested past the limit of ${MAX_NESTING}`);
  }
  const keys = Array.isArray(value) ? undefined : Object.keys(value);
  const parts = keys ? [...(Object.values(value) as unknown[]), ...keys] : (value as unknown[]);
  size = 1 + parts.length;
  for (let index = 0; index < parts.length && size <= MAX_BYTES; index++) {
    try {
      size += sizeOf(parts[index], depth + 1, sizes);
    } catch (error) {
      const hasPlace = error instanceof NotData && !(error instanceof TooMuch);
      if (hasPlace) error.path = stepTo(keys?.[index] ?? index) + error.path;
      throw error;
    }
  }
  if (size > MAX_BYTES) throw new TooMuch("data over the limit of 16 MiB");
  sizes.set(value, size);
  return size;
}

/** One character too many tells the host as much as all of them. */
export function bounded(text: string): string {
  return text.length > MAX_BYTES ? text.slice(0, MAX_BYTES + 1) : text;
}

export function encodeValue(value: unknown): Encoded {
  if (typeof value === "string") return bounded(value);
  if (value === undefined || value === null || typeof value === "boolean") return value;
  try {
    sizeOf(value, 0, new Map());
  } catch (error) {
    if (!(error instanceof NotData)) throw error;
    const place = error.path && ` at ${error.path.replace(/^\./, "").slice(0, PATH_SHOWN)}`;
    return { foreign: error.message + place };
  }
  return typeof value === "number" ? value : { json: stringify(value) };
}

export function decodeValue(value: unknown): unknown {
  const isData = typeof value === "object" && value !== null && "json" in value;
  return isData ? parse(value.json as string) : value;
}
