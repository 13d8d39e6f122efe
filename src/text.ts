import { isUtf8 } from "node:buffer";
import type iconv from "iconv-lite";
import { lazy } from "./lazy.ts";

// Node's own decoder takes Windows-1252 for Latin-1 in some releases.
const converter = lazy((require) => require("iconv-lite") as typeof iconv);

function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

/** Decodes a file as editors save them, without its byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-8") return new TextDecoder().decode(bytes);
  return converter().decode(bytes, encoding);
}

/** Undefined for an encoding that is not known. */
export function decodeAs(bytes: Buffer, encoding: string): string | undefined {
  return converter().encodingExists(encoding) ? converter().decode(bytes, encoding) : undefined;
}
