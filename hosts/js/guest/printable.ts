// Prepares what a plugin logs for Node's formatter.

const OWN_FRAME = /\n +at .*plugbus:.*/g;
/** On the prototypes of the web's classes, whose state is private. See web/idl.ts. */
const SHOWN = Symbol.for("plugbus.shown");

interface Showable {
  readonly [SHOWN]?: (instance: object) => unknown;
}

/** A copy that can cross to the host: without functions, symbols or proxies. */
export function printable(value: unknown, seen = new Set<unknown>()): unknown {
  if (typeof value === "function") return `[Function ${value.name || "(anonymous)"}]`;
  if (typeof value === "symbol") return value.toString();
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Error) return (value.stack ?? String(value)).replace(OWN_FRAME, "");
  if (value instanceof Date || value instanceof RegExp) return value;
  if (value instanceof ArrayBuffer || ArrayBuffer.isView(value)) return value;
  if (seen.has(value)) return "[Circular]";
  seen.add(value);
  const inner = (item: unknown): unknown => printable(item, seen);
  let copy: unknown;
  const show = Object.hasOwn(value, SHOWN) ? undefined : (value as Showable)[SHOWN];
  if (show) copy = inner(show(value));
  else if (Array.isArray(value)) copy = value.map(inner);
  else if (value instanceof Set) copy = new Set([...value].map(inner));
  else if (value instanceof Map) {
    copy = new Map([...value].map(([key, item]) => [inner(key), inner(item)]));
  } else copy = Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]));
  seen.delete(value);
  return copy;
}
