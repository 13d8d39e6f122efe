import type { WireArgument } from "../../wire.ts";

/** As in the host, which this code cannot import. */
const MAX_NESTING = 64;
const { parse, stringify } = JSON;

function kindOf(value: object): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** What JSON.stringify would drop or change without a word. */
function flawIn(value: unknown, depth: number): string | undefined {
  if (
    value === undefined ||
    value === null ||
    typeof value === "string" ||
    typeof value === "boolean"
  )
    return undefined;
  if (typeof value === "number") return Number.isFinite(value) ? undefined : `the number ${value}`;
  if (typeof value !== "object") return `a ${typeof value}`;
  if (!Array.isArray(value) && kindOf(value) !== "Object") return `a ${kindOf(value)}`;
  if (depth === MAX_NESTING) return `a cycle, or data nested past the limit of ${MAX_NESTING}`;
  for (const item of Array.isArray(value) ? (value as unknown[]) : Object.values(value)) {
    const flaw = flawIn(item, depth + 1);
    if (flaw) return flaw;
  }
  return undefined;
}

export function encodeValue(value: unknown): WireArgument {
  if (value === undefined || value === null) return value;
  if (typeof value === "string") return value;
  const flaw = flawIn(value, 0);
  if (flaw) return { foreign: flaw };
  return typeof value === "number" || typeof value === "boolean"
    ? value
    : { json: stringify(value) };
}

export function decodeValue(value: unknown): unknown {
  const isData = typeof value === "object" && value !== null && "json" in value;
  return isData ? parse(value.json as string) : value;
}
