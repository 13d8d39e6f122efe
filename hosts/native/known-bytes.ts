// Remembers which base64 in the JSON that a plugin was given stands for bytes.
import { createHash } from "node:crypto";
import { type ByteMask, Data, toJson, type Value } from "../../src/adapter.ts";
import { isBase64 } from "./marked-json.ts";

/** Of values, and of strings. */
const CAPACITY = 100_000;
const DIGEST_LENGTH = 44;
/** Any plugin may write these by itself, so they count only in the function that got them. */
const COMMONPLACE = /^[[\]",]*$/;

/** What a string was. "elsewhere" is bytes, but in a field of another name. */
export type Kind = "bytes" | "text" | "both" | "elsewhere";

/** What there is to remember of one value, without its bulk. */
export interface Note {
  readonly values: readonly (readonly [key: string, mask: ByteMask | undefined])[];
  readonly strings: ReadonlyMap<string, Map<string, Kind>>;
}

function keyOf(text: string): string {
  return text.length < DIGEST_LENGTH ? text : createHash("sha256").update(text).digest("base64");
}

/** A map keeps the order of insertion, so its first key is the oldest. */
function setNewest<Item>(map: Map<string, Item>, key: string, item: Item): void {
  map.delete(key);
  map.set(key, item);
  if (map.size > CAPACITY) map.delete(map.keys().next().value as string);
}

function partsOf(plain: object, mask?: ByteMask): [string, unknown, ByteMask | undefined][] {
  const masks = new Map(typeof mask === "object" ? mask.map(([key, of]) => [`${key}`, of]) : []);
  return Object.entries(plain).map(([key, part]) => [key, part, masks.get(key)]);
}

/** The items of a list count as values too, since arguments come as one. */
function noteOf({ json, bytes }: Data): Note {
  const strings = new Map<string, Map<string, Kind>>();
  const visit = (plain: unknown, mask: ByteMask | undefined, field: string): void => {
    if (typeof plain === "string" && isBase64(plain)) {
      const [key, kind] = [keyOf(plain), mask ? ("bytes" as const) : ("text" as const)];
      const kinds = strings.get(key) ?? new Map<string, Kind>();
      strings.set(key, kinds.set(field, (kinds.get(field) ?? kind) === kind ? kind : "both"));
    } else if (typeof plain === "object" && plain !== null) {
      for (const [key, part, inner] of partsOf(plain, mask)) {
        visit(part, inner, Array.isArray(plain) ? field : key);
      }
    }
  };
  const plain: unknown = JSON.parse(json);
  visit(plain, bytes, "");
  const items = (Array.isArray(plain) ? partsOf(plain, bytes) : [])
    .filter(([, item]) => typeof item === "object")
    .map(([, item, mask]) => [keyOf(JSON.stringify(item)), mask] as const);
  return { values: [[keyOf(json), bytes], ...items.reverse()], strings };
}

/** Where two values disagree, the later one counts. */
export class KnownBytes {
  readonly #values = new Map<string, ByteMask>();
  readonly #strings = new Map<string, Map<string, Kind>>();
  readonly #commonplace = new Set<string>();

  get isEmpty(): boolean {
    return this.#values.size === 0 && this.#strings.size === 0;
  }

  /** Costs nothing in a plugin that has never been given bytes. */
  note(value: Value): Note | undefined {
    if (this.isEmpty && (typeof value === "string" || !value.bytes)) return undefined;
    const note = noteOf(typeof value === "string" ? new Data(toJson(value)) : value);
    this.recall(note);
    return note;
  }

  /** Makes that value the latest again. */
  recall({ values, strings }: Note): void {
    for (const [key, mask] of values) {
      if (mask) setNewest(this.#values, key, mask);
      else this.#values.delete(key);
      if (mask && COMMONPLACE.test(key)) this.#commonplace.add(key);
    }
    for (const [key, kinds] of strings) {
      const merged = new Map([...(this.#strings.get(key) ?? []), ...kinds]);
      if ([...merged.values()].every((kind) => kind === "text")) this.#strings.delete(key);
      else setNewest(this.#strings, key, merged);
    }
  }

  /** The plugin's outermost function has returned. */
  forgetCommonplace(): void {
    if (this.isEmpty) return;
    this.#strings.delete("");
    for (const key of this.#commonplace) this.#values.delete(key);
    this.#commonplace.clear();
  }

  /** Of a value that comes back as it was. */
  maskOf(json: string): ByteMask | undefined {
    return this.#values.get(keyOf(json));
  }

  /** `field` is the nearest key of a map above the string. */
  kindOf(text: string, field: string): Kind {
    const kinds = isBase64(text) ? this.#strings.get(keyOf(text)) : undefined;
    return kinds?.get(field) ?? (kinds && text !== "" ? "elsewhere" : "text");
  }
}
