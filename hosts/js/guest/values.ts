// JavaScript's values on their way to and from the host.
import type { Encoded } from "../../shared/operation-server.ts";

/** As in the host, which this code cannot import. */
const MAX_NESTING = 64;
const MAX_BYTES = 16 * 1024 * 1024;
const { parse, stringify } = JSON;

function kindOf(value: object): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** Its message completes "got …". */
class NotData extends Error {}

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
    throw new NotData(`a cycle, or data nested past the limit of ${MAX_NESTING}`);
  }
  const parts = Array.isArray(value)
    ? (value as unknown[])
    : [...Object.keys(value), ...(Object.values(value) as unknown[])];
  size = 1 + parts.length;
  for (let index = 0; index < parts.length && size <= MAX_BYTES; index++) {
    size += sizeOf(parts[index], depth + 1, sizes);
  }
  if (size > MAX_BYTES) throw new NotData("data over the limit of 16 MiB");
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
    if (error instanceof NotData) return { foreign: error.message };
    throw error;
  }
  return typeof value === "number" ? value : { json: stringify(value) };
}

export function decodeValue(value: unknown): unknown {
  const isData = typeof value === "object" && value !== null && "json" in value;
  return isData ? parse(value.json as string) : value;
}
