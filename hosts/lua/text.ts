import { type Bytes, fengari, type State } from "./fengari.ts";

/** Up to here, a loop over ASCII is quicker than a call into Node's converters. */
const SHORT_TEXT = 32;
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

export function toBytes(text: string): Bytes {
  if (text.length > SHORT_TEXT) return encoder.encode(text);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return encoder.encode(text);
    bytes[index] = code;
  }
  return bytes;
}

export function toText(bytes: Bytes): string {
  if (bytes.length > SHORT_TEXT) return decoder.decode(bytes);
  let text = "";
  for (const byte of bytes) {
    if (byte > 0x7f) return decoder.decode(bytes);
    text += String.fromCharCode(byte);
  }
  return text;
}

export function textAt(L: State, index: number): string {
  return toText(fengari().lua.lua_tolstring(L, index));
}

export function pushText(L: State, text: string): void {
  fengari().lua.lua_pushstring(L, toBytes(text));
}
