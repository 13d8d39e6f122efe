// JavaScript's values on their way to and from the host.
import type { ByteMask } from "../../../src/adapter.ts";
import type { Encoded } from "../../shared/operation-server.ts";

/** As in the host, which this code cannot import. */
const MAX_NESTING = 64;
const MAX_BYTES = 16 * 1024 * 1024;
/** A smaller container is sooner walked again than looked up. */
const WORTH_REMEMBERING = 256;
const PATH_SHOWN = 200;
const { parse, stringify } = JSON;

/** The isolate has no base64 of its own, and borrows the host's. */
export interface Base64 {
  encode(bytes: Uint8Array): string;
  decode(text: string): Uint8Array;
}

/** One look through a value. */
class Walk {
  /** Of containers, since a few that repeat each other can stand for gigabytes. */
  sizes: Map<object, number> | undefined;
  /** It has bytes, or a `toJSON`, which may give some. */
  mayHaveBytes = false;
}

/** Also one of another realm, as a test runner's are. */
function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && kindOf(value) === "Uint8Array";
}

function hasToJson(value: unknown): value is { toJSON(key: string): unknown } {
  return typeof (value as { toJSON?: unknown } | null | undefined)?.toJSON === "function";
}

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

/** A lower bound on its JSON. Throws for what JSON.stringify would silently drop or change. */
function sizeOf(value: unknown, depth: number, walk: Walk): number {
  if (typeof value === "string") return value.length + 2;
  if (typeof value === "number") {
    if (Number.isFinite(value)) return 1;
    throw new NotData(`the number ${value}`);
  }
  if (value === undefined || value === null || typeof value === "boolean") return 1;
  if (typeof value !== "object") throw new NotData(`a ${typeof value}`);
  if (!isBytes(value)) return walk.sizes?.get(value) ?? sizeOfContainer(value, depth, walk);
  walk.mayHaveBytes = true;
  if (value.length > MAX_BYTES) throw new TooMuch("bytes over the limit of 16 MiB");
  return value.length;
}

function sizeOfContainer(value: object, depth: number, walk: Walk): number {
  const isList = Array.isArray(value);
  if (!isList && Object.prototype.toString.call(value) !== "[object Object]") {
    throw new NotData(`a value of type ${kindOf(value)}`);
  }
  if (depth === MAX_NESTING) {
    throw new TooMuch(`a cycle, or data nested past the limit of ${MAX_NESTING}`);
  }
  if (hasToJson(value)) walk.mayHaveBytes = true;
  let size = 1;
  let step: string | number = 0;
  try {
    if (isList) {
      size += value.length;
      for (; step < value.length && size <= MAX_BYTES; step++) {
        size += sizeOf(value[step], depth + 1, walk);
      }
    } else {
      // V8 does this several times as fast as Object.entries.
      for (const key in value) {
        if (!Object.prototype.hasOwnProperty.call(value, key)) continue;
        step = key;
        size += key.length + '"":,'.length;
        size += sizeOf((value as Record<string, unknown>)[key], depth + 1, walk);
        if (size > MAX_BYTES) break;
      }
    }
  } catch (error) {
    const hasPlace = error instanceof NotData && !(error instanceof TooMuch);
    if (hasPlace) error.path = stepTo(step) + error.path;
    throw error;
  }
  if (size > MAX_BYTES) throw new TooMuch("data over the limit of 16 MiB");
  if (size >= WORTH_REMEMBERING) (walk.sizes ??= new Map()).set(value, size);
  return size;
}

/** One character too many tells the host as much as all of them. */
export function bounded(text: string): string {
  return text.length > MAX_BYTES ? text.slice(0, MAX_BYTES + 1) : text;
}

/** The first look could not see what a `toJSON` gives. */
function refuseIfChanged(value: unknown): void {
  if (typeof value === "number" && !Number.isFinite(value)) {
    throw new NotData(`the number ${value} from a toJSON`);
  }
  if (typeof value !== "object" || value === null || Array.isArray(value)) return;
  const kind = kindOf(value);
  if (kind !== "Object") throw new NotData(`a value of type ${kind} from a toJSON`);
}

/** A copy with base64 in place of bytes, and the mask of those places. */
function withoutBytes(given: unknown, base64: Base64, at = ""): [plain: unknown, mask?: ByteMask] {
  const value = hasToJson(given) && !isBytes(given) ? given.toJSON(at) : given;
  if (isBytes(value)) return [base64.encode(value), true];
  refuseIfChanged(value);
  if (typeof value !== "object" || value === null) return [value];
  const mask: [string | number, ByteMask][] = [];
  const convert = (item: unknown, key: string | number): unknown => {
    const [plain, inner] = withoutBytes(item, base64, String(key));
    if (inner) mask.push([key, inner]);
    return plain;
  };
  const copy = Array.isArray(value)
    ? value.map(convert)
    : Object.fromEntries(Object.entries(value).map(([key, item]) => [key, convert(item, key)]));
  return mask.length > 0 ? [copy, mask] : [copy];
}

function withBytes(plain: unknown, mask: ByteMask, base64: Base64): unknown {
  if (mask === true) return base64.decode(plain as string);
  const container = plain as Record<string | number, unknown>;
  for (const [key, inner] of mask) container[key] = withBytes(container[key], inner, base64);
  return container;
}

function encodeData(value: unknown, base64: Base64): Encoded {
  const walk = new Walk();
  sizeOf(value, 0, walk);
  if (!walk.mayHaveBytes) return typeof value === "number" ? value : { json: stringify(value) };
  const [plain, bytes] = withoutBytes(value, base64);
  if (bytes === true) return { json: `"${plain as string}"`, bytes };
  const json = stringify(plain) as string | undefined;
  if (json === undefined) throw new NotData("an object whose toJSON gives no data");
  return { json, bytes };
}

export function encodeValue(value: unknown, base64: Base64): Encoded {
  if (typeof value === "string") return bounded(value);
  if (value === undefined || value === null || typeof value === "boolean") return value;
  try {
    return encodeData(value, base64);
  } catch (error) {
    if (!(error instanceof NotData)) throw error;
    const place = error.path && ` at ${error.path.replace(/^\./, "").slice(0, PATH_SHOWN)}`;
    return { foreign: error.message + place };
  }
}

export function decodeValue(value: unknown, base64: Base64): unknown {
  if (typeof value !== "object" || value === null || !("json" in value)) return value;
  const { json, bytes } = value as { json: string; bytes?: ByteMask };
  if (bytes === true) return base64.decode(json.slice(1, -1));
  return bytes ? withBytes(parse(json), bytes, base64) : parse(json);
}
