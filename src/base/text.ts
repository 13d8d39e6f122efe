// Decodes users' files, whatever their encoding.
import { isUtf8 } from "node:buffer";
import type iconv from "iconv-lite";
import { guessEncoding, WESTERN } from "./code-pages.ts";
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

/** In bytes. */
const SHORT_WORD = 4;
/** Words in the scripts that UTF-8 has in two bytes, with signs and accents. */
const ONE_ALPHABET = new RegExp(
  ["Latin", "Greek", "Cyrillic", "Armenian", "Hebrew", "Arabic"]
    .map((script) => String.raw`^([\xa0-\xbf×÷]|(?=\p{L})\p{scx=${script}}\p{M}*|[،؟])+$`)
    .join("|"),
  "u",
);
const REPLACEMENT = "\ufffd";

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

const isValid = (text: string): boolean => isUtf8(Buffer.from(text, "latin1"));

function firstLineNotUtf8(bytes: Buffer): number {
  return (
    bytes
      .toString("latin1")
      .split("\n")
      .findIndex((each) => !isValid(each)) + 1
  );
}

function runsBeyondAscii(bytes: Buffer): string[] {
  return bytes.toString("latin1").match(/[\x80-\xff]+/g) ?? [];
}

/** "状态" in GBK is valid UTF-8 too, but reads as two rare marks. */
function isUtf8ByChance(run: string): boolean {
  const text = Buffer.from(run, "latin1").toString();
  return text.length > 1 && text.length * 2 === run.length && !ONE_ALPHABET.test(text);
}

/** A code page would garble the lines that are UTF-8, and UTF-8 the others. */
function assertNotMixed(bytes: Buffer, isDeclared: boolean): void {
  const runs = runsBeyondAscii(bytes);
  // Where whole words are beyond ASCII, a short one can be UTF-8 by chance.
  const hasWords = isDeclared || runs.some((run) => run.length >= SHORT_WORD && !isValid(run));
  const isReal = (run: string): boolean =>
    isValid(run) && !isUtf8ByChance(run) && run.length > (hasWords ? SHORT_WORD : 0);
  if (!runs.some(isReal)) return;
  throw new EncodingError(
    firstLineNotUtf8(bytes),
    "this line is not UTF-8, though other text in the file is; save the file as UTF-8",
  );
}

/** UTF-16 or UTF-32, if it is either. */
export function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString("hex", 0, 4);
  return BYTE_ORDER_MARKS.find(([, mark]) => start.startsWith(mark))?.[0] ?? unmarkedUtf16(bytes);
}

export interface Decoding {
  /** For a file that is not Unicode. Without it, the encoding is guessed. */
  readonly encoding?: string | undefined;
  readonly onDoubt?: (line: number, message: string) => void;
}

/** Decodes a file as editors save them, without its byte-order mark. */
export function decodeText(bytes: Buffer, { encoding, onDoubt }: Decoding = {}): string {
  const wide = wideEncodingOf(bytes);
  if (wide) return converter().decode(bytes, wide);
  const runs = encoding === undefined ? [] : runsBeyondAscii(bytes);
  const isByChance = runs.length > 0 && runs.every(isUtf8ByChance);
  if (isUtf8(bytes) && !isByChance) return new TextDecoder().decode(bytes);
  assertNotMixed(bytes, encoding !== undefined);
  if (encoding !== undefined) return decodeStrictly(bytes, encoding);
  const western = converter().decode(bytes, WESTERN);
  const guess = guessEncoding(bytes, western);
  const guessed = decodeAs(bytes, guess.encoding);
  const [text, assumed] = guessed === undefined ? [western, WESTERN] : [guessed, guess.encoding];
  if (guess.isSure && guessed?.includes(REPLACEMENT) === false) return text;
  const line = firstLineNotUtf8(bytes);
  const sample = /\S*\P{ASCII}.{0,30}/u.exec(text)?.[0] ?? "";
  onDoubt?.(
    line,
    `this line is not UTF-8, and is taken for ${assumed}, which gives: ${sample}; save the file as UTF-8, or set the option encoding`,
  );
  return text;
}

function decodeStrictly(bytes: Buffer, encoding: string): string {
  const text = converter().decode(bytes, encoding);
  const line = text.split("\n").findIndex((each) => each.includes(REPLACEMENT)) + 1;
  if (line === 0) return text;
  throw new EncodingError(line, `this line is neither UTF-8 nor ${encoding}, the option encoding`);
}

export function isEncoding(name: string): boolean {
  return converter().encodingExists(name);
}

/** Undefined for an encoding that is not known. */
export function decodeAs(bytes: Buffer, encoding: string): string | undefined {
  return isEncoding(encoding) ? converter().decode(bytes, encoding) : undefined;
}
