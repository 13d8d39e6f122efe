import { Fields, Foreign } from "../../src/arguments.ts";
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

/** Pushes the result of an operation. */
export function pushValue(L: State, value: unknown): void {
  const { lua } = fengari();
  if (typeof value === "string") pushText(L, value);
  else if (typeof value === "boolean") lua.lua_pushboolean(L, value);
  else if (typeof value === "number") {
    // fengari's integers have 32 bits.
    if ((value | 0) === value) lua.lua_pushinteger(L, value);
    else lua.lua_pushnumber(L, value);
  } else if (Array.isArray(value)) {
    lua.lua_createtable(L, value.length, 0);
    value.forEach((item, index) => {
      pushValue(L, item);
      lua.lua_rawseti(L, -2, index + 1);
    });
  } else lua.lua_pushnil(L);
}

function readScalar(L: State, index: number): unknown {
  const { lua, lauxlib } = fengari();
  switch (lua.lua_type(L, index)) {
    case lua.LUA_TSTRING:
      return textAt(L, index);
    case lua.LUA_TNUMBER:
      return lua.lua_tonumber(L, index);
    case lua.LUA_TBOOLEAN:
      return lua.lua_toboolean(L, index);
    case lua.LUA_TNIL:
      return undefined;
    default:
      return new Foreign(toText(lauxlib.luaL_typename(L, index)));
  }
}

/** Reads an argument that is not a function. */
export function readValue(L: State, index: number): unknown {
  const { lua } = fengari();
  if (lua.lua_type(L, index) !== lua.LUA_TTABLE) return readScalar(L, index);
  const entries: [string, unknown][] = [];
  lua.lua_pushnil(L);
  while (lua.lua_next(L, index)) {
    entries.push([String(readScalar(L, -2)), readScalar(L, -1)]);
    lua.lua_pop(L, 1);
  }
  return new Fields(Object.fromEntries(entries));
}
