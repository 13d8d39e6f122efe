// Reads the JSON of native code, in which b"…" is bytes and t"…" is text whatever it looks like.
import { randomUUID } from "node:crypto";
import { Foreign, fromBase64, parseJson } from "../../src/adapter.ts";

const STRING = /([bt]?)"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?/gs;

/** A string that had the mark t. */
export class SureText {
  constructor(readonly text: string) {}
}

export function isBase64(text: string): boolean {
  return text.length % 4 === 0 && /^[A-Za-z0-9+/]*={0,2}$/.test(text);
}

/** Undefined if it is no JSON even without its marks. Bytes become Uint8Arrays. */
export function parseMarked(json: string): unknown {
  // The marks move inside the quotes, behind a tag that no text can have.
  const tag = randomUUID();
  const tagged = json.replace(STRING, (token, mark: string, inner: string, colon?: string) =>
    mark && !colon ? `"${tag}${mark}${inner}"` : token,
  );
  if (parseJson(tagged) instanceof Foreign) return undefined;
  return JSON.parse(tagged, (_, item: unknown) => {
    if (typeof item !== "string" || !item.startsWith(tag)) return item;
    const text = item.slice(tag.length + 1);
    if (item[tag.length] === "t") return new SureText(text);
    return isBase64(text)
      ? fromBase64(text)
      : new Foreign(`b"${text.slice(0, 60)}", which is not base64`);
  });
}
