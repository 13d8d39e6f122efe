// Turns what is given as the body of a request or a response into bytes.
import { TextEncoder } from "./encoding.ts";
import { toText } from "./idl.ts";

export interface Body {
  /** A copy, which fills its buffer. */
  readonly bytes: Uint8Array;
  /** The Content-Type, unless one is given. */
  readonly type?: string;
}

export function toBody(given: unknown): Body {
  if (given instanceof ArrayBuffer) return { bytes: new Uint8Array(given).slice() };
  if (ArrayBuffer.isView(given)) {
    return { bytes: new Uint8Array(given.buffer, given.byteOffset, given.byteLength).slice() };
  }
  // By its tag, so that the URL parser need not load.
  const isForm = Object.prototype.toString.call(given) === "[object URLSearchParams]";
  return {
    bytes: new TextEncoder().encode(toText(given)),
    type: `${isForm ? "application/x-www-form-urlencoded" : "text/plain"};charset=UTF-8`,
  };
}
