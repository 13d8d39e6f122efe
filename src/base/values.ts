// Text and data, as they travel between plugins.
import { VALUE_LIMIT } from "./limits.ts";

export const MAX_NESTING = 64;

/** A number, boolean, null, list or map. It is kept as JSON, so no receiver can change it. */
export class Data {
  constructor(readonly json: string) {}

  parse(): unknown {
    return JSON.parse(this.json);
  }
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

function flawIn(plain: unknown, depth: number): Foreign | undefined {
  if (typeof plain === "number" && !Number.isFinite(plain)) {
    return new Foreign(`the number ${plain}`);
  }
  if (typeof plain !== "object" || plain === null) return undefined;
  if (depth === MAX_NESTING) return TOO_DEEP;
  for (const item of Array.isArray(plain) ? plain : Object.values(plain)) {
    const flaw = flawIn(item, depth + 1);
    if (flaw) return flaw;
  }
  return undefined;
}

/** JSON.stringify escapes half a surrogate pair, which has no UTF-8 form. */
function wellFormed(json: string): string {
  if (!json.includes("\\ud")) return json;
  return json.replace(/\\\\|\\ud[89a-f]../g, (escape) => (escape === "\\\\" ? escape : "\ufffd"));
}

/** From what JSON.parse could have made. */
export function toValue(plain: unknown): Value | Foreign {
  if (typeof plain === "string") return plain.toWellFormed();
  return flawIn(plain, 0) ?? new Data(wellFormed(JSON.stringify(plain)));
}

export function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return new Foreign(`text that is not JSON: ${json.slice(0, 60)}`);
  }
}

/** A JSON string is text; any other JSON is data. */
export function parseValue(json: string): Value | Foreign {
  const plain = parseJson(json);
  return plain instanceof Foreign ? plain : toValue(plain);
}

export function toJson(value: Value): string {
  return typeof value === "string" ? JSON.stringify(value) : value.json;
}

export function toJsonList(values: readonly Value[]): string {
  return `[${values.map(toJson).join(",")}]`;
}

/** Text as it is, and data as JSON. */
export function toText(value: Value): string {
  return typeof value === "string" ? value : value.json;
}
