// atob and btoa, on the base64 of @exodus/bytes.
import { fromBase64, toBase64 } from "@exodus/bytes/base64.js";
import { isomorphicDecode, isomorphicEncode } from "@exodus/bytes/encoding-lite.js";
import { DOMException } from "./dom-exception.ts";
import { requireArguments, toText } from "./idl.ts";

export function btoa(...args: unknown[]): string {
  requireArguments("btoa", args, 1);
  const text = toText(args[0]);
  if (/[\u0100-\uffff]/.test(text)) {
    throw new DOMException("btoa: the text has a character above U+00FF", "InvalidCharacterError");
  }
  return toBase64(isomorphicEncode(text));
}

export function atob(...args: unknown[]): string {
  requireArguments("atob", args, 1);
  const text = toText(args[0]).replace(/[\t\n\f\r ]+/g, "");
  const digits = text.length % 4 === 0 ? text.replace(/==?$/, "") : text;
  if (digits.length % 4 === 1 || /[^A-Za-z\d+/]/.test(digits)) {
    throw new DOMException("atob: the text is not base64", "InvalidCharacterError");
  }
  // The library refuses stray bits in the last digit, which atob drops, so they get a spare byte.
  const bytes = fromBase64(digits.padEnd(Math.ceil(digits.length / 4) * 4, "A"));
  return isomorphicDecode(bytes.subarray(0, Math.floor((digits.length * 3) / 4)));
}
