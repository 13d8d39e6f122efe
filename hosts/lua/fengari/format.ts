// string.format for fengari, whose own is far from C's.
import { TYPE_NAMES } from "../engine.ts";
import { fromLatin1 } from "../text.ts";
import type { State } from "./api.ts";
import { and, MIN_INTEGER } from "./integers.ts";
import type { Calls, Replacements } from "./library.ts";
import { type Conversion, formatFloat, formatInteger, justify } from "./printf.ts";
import { spend } from "./steps.ts";

const CONVERSION = /%([-+ #0]{0,5})(\d{0,2})(?:\.(\d{0,2}))?(.?)/gs;
const UNQUOTABLE = /[^ -~\x80-\xff]|["\\]/g;
const PIECE = 512;
const EXACT_FLOAT: Conversion = { flags: "", width: 0, precision: undefined, letter: "a" };

function quoteString(L: State, text: string): string {
  let quoted = '"';
  // In pieces: V8 ends the process if one replacement finds too many matches.
  for (let start = 0; start < text.length; start += PIECE) {
    spend(L, PIECE);
    quoted += text.slice(start, start + PIECE).replace(UNQUOTABLE, (character, at: number) => {
      if ('"\\\n'.includes(character)) return `\\${character}`;
      const isBeforeDigit = /\d/.test(text.charAt(start + at + 1));
      return `\\${String(character.charCodeAt(0)).padStart(isBeforeDigit ? 3 : 1, "0")}`;
    });
  }
  return `${quoted}"`;
}

function quoteFloat(value: number): string {
  if (Number.isFinite(value)) return formatFloat(value, EXACT_FLOAT);
  if (Number.isNaN(value)) return "(0/0)";
  return value > 0 ? "1e9999" : "-1e9999";
}

export function stringReplacements(calls: Calls): Replacements {
  const { lua, lauxlib } = calls.fengari;

  function asString(L: State, index: number): string {
    const text = fromLatin1(lauxlib.luaL_tolstring(L, index));
    lua.lua_settop(L, -2);
    return text;
  }

  /** As Lua would read it back. */
  function quote(L: State, index: number): string {
    const type = TYPE_NAMES[lua.lua_type(L, index)];
    if (type === "string") return quoteString(L, calls.string(L, index));
    if (type === "nil" || type === "boolean") return asString(L, index);
    if (type !== "number") return calls.refuse(L, index, "value has no literal form");
    if (!lua.lua_isinteger(L, index)) return quoteFloat(lua.lua_tonumber(L, index));
    const value = calls.integer(L, index);
    // In decimal, it would be a float with a minus before it.
    return value === MIN_INTEGER ? "0x8000000000000000" : String(value);
  }

  function convert(L: State, index: number, how: Conversion, written: string): string {
    const { letter } = how;
    if (letter === "s") {
      const text = asString(L, index);
      if (written !== "%s" && text.includes("\0")) calls.refuse(L, index, "string contains zeros");
      return justify(text.slice(0, how.precision), how);
    }
    if (/[diuoxX]/.test(letter)) return formatInteger(calls.integer(L, index), how);
    if (/[aAeEfgG]/.test(letter)) return formatFloat(lauxlib.luaL_checknumber(L, index), how);
    if (letter === "q") return quote(L, index);
    if (letter !== "c") return calls.fail(L, `invalid conversion '${written}' to 'format'`);
    return justify(String.fromCharCode(Number(and(calls.integer(L, index), 0xff))), how);
  }

  return {
    format(L) {
      const top = lua.lua_gettop(L);
      let index = 1;
      return calls.returnFilled(L, calls.string(L, 1), CONVERSION, (match) => {
        const [written, flags = "", width, decimals, letter = ""] = match;
        if (written === "%%") return "%";
        if (++index > top) calls.refuse(L, index, "no value");
        const precision = decimals === undefined ? undefined : Number(decimals);
        return convert(L, index, { flags, width: Number(width), precision, letter }, written);
      });
    },
  };
}
