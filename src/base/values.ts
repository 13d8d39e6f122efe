// Text, data and bytes, as they travel between plugins.
import { atMask, type ByteMask, fromBase64, fromCheckedBase64, maskOf, toBase64 } from "./bytes.ts";
import { exceeds, MAX_NESTING, VALUE_LIMIT } from "./limits.ts";
import { isNormalData } from "./normal-json.ts";

/** A number, boolean, null, list, map or bytes. It is kept as JSON, so no receiver can change it. */
export class Data {
  constructor(
    readonly json: string,
    readonly bytes?: ByteMask,
  ) {}

  /** Bytes become Uint8Arrays. */
  parse(): unknown {
    if (this.bytes === true) return fromBase64(toText(this));
    const plain: unknown = JSON.parse(this.json);
    return this.bytes ? atMask(plain, this.bytes, fromBase64) : plain;
  }
}

export const NULL = new Data("null");

export function isNull(value: Value): boolean {
  return typeof value !== "string" && value.json === NULL.json;
}

/** A payload, stored value, argument or result. */
export type Value = string | Data;

/** Stands for something that cannot leave its language, so that the error can name it. */
export class Foreign {
  /** `description` completes "got …". */
  constructor(readonly description: string) {}
}

export const TOO_LARGE = new Foreign(`data over the limit of ${VALUE_LIMIT.label}`);
export const TOO_DEEP = new Foreign(`a cycle, or data nested past the limit of ${MAX_NESTING}`);

/** `found` learns whether there are bytes, which spares most data a second walk. */
function flawIn(plain: unknown, depth: number, found: { bytes: boolean }): Foreign | undefined {
  if (typeof plain === "number" && !Number.isFinite(plain)) {
    return new Foreign(`the number ${plain}`);
  }
  if (typeof plain !== "object" || plain === null) return undefined;
  if (plain instanceof Uint8Array) {
    found.bytes = true;
    return undefined;
  }
  if (depth === MAX_NESTING) return TOO_DEEP;
  if (Array.isArray(plain)) {
    for (const item of plain) {
      const flaw = flawIn(item, depth + 1, found);
      if (flaw) return flaw;
    }
    return undefined;
  }
  // V8 does this several times as fast as Object.values.
  for (const key in plain) {
    if (!Object.prototype.hasOwnProperty.call(plain, key)) continue;
    const flaw = flawIn((plain as Record<string, unknown>)[key], depth + 1, found);
    if (flaw) return flaw;
  }
  return undefined;
}

/** JSON.stringify escapes half a surrogate pair, which has no UTF-8 form. */
function wellFormed(json: string): string {
  if (!json.includes("\\ud")) return json;
  return json.replace(/\\\\|\\ud[89a-f]../g, (escape) => (escape === "\\\\" ? escape : "\ufffd"));
}

/** From what JSON.parse could have made, with Uint8Arrays anywhere in it. */
export function toValue(plain: unknown): Value | Foreign {
  if (typeof plain === "string") return plain.toWellFormed();
  if (plain instanceof Uint8Array) return new Data(`"${toBase64(plain)}"`, true);
  const found = { bytes: false };
  const flaw = flawIn(plain, 0, found);
  if (flaw) return flaw;
  const mask = found.bytes ? maskOf(plain) : undefined;
  if (!mask) return new Data(wellFormed(JSON.stringify(plain)));
  return new Data(
    wellFormed(JSON.stringify(atMask(plain, mask, toBase64))),
    JSON.parse(wellFormed(JSON.stringify(mask))) as ByteMask,
  );
}

/** Whether parsed JSON is a map. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return new Foreign(`text that is not JSON: ${json.slice(0, 60)}`);
  }
}

/** A JSON string is text, unless the mask says that it is bytes. Any other JSON is data. */
export function parseValue(json: string, bytes?: ByteMask): Value | Foreign {
  if (!bytes && isNormalData(json)) return new Data(json);
  // Base64 has no escapes, and megabytes of it need not be parsed.
  const isBase64 = bytes === true && json.startsWith('"') && !json.includes("\\");
  const plain = isBase64 ? json.slice(1, -1) : parseJson(json);
  if (plain instanceof Foreign) return plain;
  return toValue(bytes ? atMask(plain, bytes, fromCheckedBase64) : plain);
}

export function toJson(value: Value): string {
  return typeof value === "string" ? JSON.stringify(value) : value.json;
}

function joinParts(json: string, parts: Iterable<readonly [string | number, Value]>): Data {
  const mask: [string | number, ByteMask][] = [];
  for (const [key, part] of parts) {
    if (typeof part !== "string" && part.bytes) mask.push([key, part.bytes]);
  }
  return new Data(json, mask.length > 0 ? mask : undefined);
}

export function listOf(values: readonly Value[]): Data {
  let items = "";
  let hasBytes = false;
  for (const value of values) {
    items += items === "" ? toJson(value) : `,${toJson(value)}`;
    hasBytes ||= typeof value !== "string" && value.bytes !== undefined;
  }
  return hasBytes ? joinParts(`[${items}]`, values.entries()) : new Data(`[${items}]`);
}

export function mapOf(fields: Readonly<Record<string, Value>>): Data {
  const entries = Object.entries(fields);
  const members = entries.map(([key, value]) => `${JSON.stringify(key)}:${toJson(value)}`);
  return joinParts(`{${members.join(",")}}`, entries);
}

/** Text as it is, data as JSON, and bytes as base64. */
export function toText(value: Value): string {
  if (typeof value === "string") return value;
  return value.bytes === true ? value.json.slice(1, -1) : value.json;
}

/** Bytes count as what they are, and not as their longer base64. */
export function isTooLarge({ json, bytes }: Data): boolean {
  if (!exceeds(json, VALUE_LIMIT)) return false;
  if (!bytes) return true;
  let size = Buffer.byteLength(json);
  atMask(bytes === true ? json.slice(1, -1) : JSON.parse(json), bytes, (base64: string) => {
    size -= base64.length + '""'.length - Buffer.byteLength(base64, "base64");
  });
  return size > VALUE_LIMIT.bytes;
}
