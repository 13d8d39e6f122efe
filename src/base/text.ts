// Decodes users' files, whatever their encoding.
import { isUtf8 } from "node:buffer";
import type iconv from "iconv-lite";
import { lazy } from "./lazy.ts";

// Node's own decoder takes Windows-1252 for Latin-1 in some releases.
const converter = lazy((require) => require("iconv-lite") as typeof iconv);

/** The longer marks first, as one begins with another. */
const BYTE_ORDER_MARKS = Object.entries({
  "utf-32le": "fffe0000",
  "utf-32be": "0000feff",
  "utf-16le": "fffe",
  "utf-16be": "feff",
});

/** A file whose encoding cannot be told. */
export class EncodingError extends Error {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

/** Without a mark, UTF-16 shows by the zero halves of its line ends and spaces. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, 512);
  if (bytes.length % 2 !== 0 || !head.includes(0)) return undefined;
  const zeros = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) < head.length / 4) return undefined;
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Windows-1252 would garble the lines that are UTF-8, and UTF-8 the others. */
function assertNotMixed(bytes: Buffer): void {
  const lines = bytes.toString("latin1").split("\n");
  const isValid = (text: string): boolean => isUtf8(Buffer.from(text, "latin1"));
  const hasUtf8 = lines.some((line) => line.match(/[\x80-\xff]+/g)?.some(isValid));
  if (!hasUtf8) return;
  const line = lines.findIndex((each) => !isValid(each)) + 1;
  throw new EncodingError(
    line,
    "this line is not UTF-8, though other text in the file is; save the file as UTF-8",
  );
}

/** UTF-16 or UTF-32, if it is either. */
export function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  return BYTE_ORDER_MARKS.find(([, mark]) => start.startsWith(mark))?.[0] ?? unmarkedUtf16(bytes);
}

/** Decodes a file as editors save them, without its byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const wide = wideEncodingOf(bytes);
  if (wide) return converter().decode(bytes, wide);
  if (isUtf8(bytes)) return new TextDecoder().decode(bytes);
  assertNotMixed(bytes);
  return converter().decode(bytes, "windows-1252");
}

/** Undefined for an encoding that is not known. */
export function decodeAs(bytes: Buffer, encoding: string): string | undefined {
  return converter().encodingExists(encoding) ? converter().decode(bytes, encoding) : undefined;
}
