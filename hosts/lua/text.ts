// Quick conversions between strings and bytes.
import { isUtf8 } from "node:buffer";

/** Up to here, a loop over ASCII is quicker than a call into Node's converters. */
const SHORT_TEXT = 32;
/** Names and keys come again and again, and V8 looks up a string that it has seen far sooner. */
const RECENT_TEXTS = 1024;
const recentTexts = new Array<string>(RECENT_TEXTS).fill("");
const encoder = new TextEncoder();

/** False if it has met something that is not ASCII. */
function copyAscii(text: string, target: Uint8Array, start: number): boolean {
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return false;
    target[start + index] = code;
  }
  return true;
}

export function toBytes(text: string): Uint8Array {
  if (text.length > SHORT_TEXT) {
    const { buffer, byteOffset, length } = Buffer.from(text);
    // Node cuts small buffers from a pool, all of which a string would keep alive.
    if (length === buffer.byteLength) return new Uint8Array(buffer);
    return new Uint8Array(buffer, byteOffset, length).slice();
  }
  const bytes = new Uint8Array(text.length);
  return copyAscii(text, bytes, 0) ? bytes : encoder.encode(text);
}

/** The target must have room. Returns the number of bytes. */
export function writeText(text: string, target: Buffer, start: number): number {
  const isCopied = text.length <= SHORT_TEXT && copyAscii(text, target, start);
  return isCopied ? text.length : target.write(text, start);
}

/** Undefined if it is not all ASCII. */
function readAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  let hash = 0;
  for (let index = start; index < end; index++) {
    const code = bytes[index] ?? 0;
    if (code > 0x7f) return undefined;
    hash = (hash * 31 + code) & (RECENT_TEXTS - 1);
  }
  const recent = recentTexts[hash] ?? "";
  let isSame = recent.length === end - start;
  for (let index = start; isSame && index < end; index++) {
    isSame = recent.charCodeAt(index - start) === bytes[index];
  }
  if (isSame) return recent;
  const codes = new Array<number>(end - start);
  for (let index = start; index < end; index++) codes[index - start] = bytes[index] ?? 0;
  return (recentTexts[hash] = String.fromCharCode(...codes));
}

/** What is not UTF-8 becomes U+FFFD, and `reader` is told of that. */
export function readText(
  bytes: Uint8Array,
  start = 0,
  end = bytes.length,
  reader?: { noteRepair(): void },
): string {
  const ascii = end - start <= SHORT_TEXT ? readAscii(bytes, start, end) : undefined;
  if (ascii !== undefined) return ascii;
  const view = Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);
  const text = view.toString();
  // V8 knows without a search that a string of Latin-1 has no such character.
  if (reader && text.includes("\ufffd") && !isUtf8(view)) reader.noteRepair();
  return text;
}

/** One character for each byte, whatever the bytes mean. */
export function fromLatin1(bytes: Uint8Array): string {
  if (bytes.length <= SHORT_TEXT) {
    const ascii = readAscii(bytes, 0, bytes.length);
    return ascii ?? (Reflect.apply(String.fromCharCode, null, bytes) as string);
  }
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

/** The reverse. Returns the target, which must have room. */
export function writeLatin1(text: string, target: Uint8Array): Uint8Array {
  for (let index = 0; index < text.length; index++) target[index] = text.charCodeAt(index);
  return target;
}
