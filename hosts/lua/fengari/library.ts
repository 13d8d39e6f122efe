// What our own library functions for fengari have in common.
import { fromLatin1 } from "../text.ts";
import type { CFunction, Fengari, State } from "./api.ts";
import type { Integer } from "./integers.ts";
import { spend } from "./steps.ts";

const STEPS_PER_CONVERSION = 50;
const LONG_TEXT = 4096;

/** Functions and integers that take the place of fengari's own, by name. */
export type Replacements = Record<string, CFunction | Integer>;

/** Arguments, results and errors. Strings have one character for each byte. */
export class Calls {
  constructor(readonly fengari: Fengari) {}

  /** Exact, whereas luaL_checkinteger clamps. */
  integer(L: State, index: number): Integer {
    this.fengari.lauxlib.luaL_checkinteger(L, index);
    return this.fengari.lua.lua_tointegerx(L, index) || 0;
  }

  string(L: State, index: number): string {
    return fromLatin1(this.fengari.lauxlib.luaL_checklstring(L, index));
  }

  returnInteger(L: State, value: Integer): 1 {
    this.fengari.lua.lua_pushinteger(L, value);
    return 1;
  }

  returnFloat(L: State, value: number): 1 {
    this.fengari.lua.lua_pushnumber(L, value);
    return 1;
  }

  /** Returns `template` with each match of `pattern`, which is global, replaced. */
  returnFilled(
    L: State,
    template: string,
    pattern: RegExp,
    fill: (match: RegExpExecArray) => string,
  ): 1 {
    const { lauxlib, bytesOf } = this.fengari;
    // Unlike a string of ours, a buffer counts against the memory limit as it grows.
    const buffer = new lauxlib.luaL_Buffer();
    let pending = "";
    let copied = 0;
    lauxlib.luaL_buffinit(L, buffer);
    for (const match of template.matchAll(pattern)) {
      spend(L, STEPS_PER_CONVERSION);
      pending += template.slice(copied, match.index) + fill(match);
      copied = match.index + match[0].length;
      if (pending.length < LONG_TEXT) continue;
      lauxlib.luaL_addlstring(buffer, bytesOf(pending), pending.length);
      pending = "";
    }
    const rest = bytesOf(pending + template.slice(copied));
    if (buffer.n === 0) this.fengari.adoptString(L, rest);
    else {
      lauxlib.luaL_addlstring(buffer, rest, rest.length);
      lauxlib.luaL_pushresult(buffer);
    }
    return 1;
  }

  fail(L: State, message: string): never {
    const { lauxlib, bytesOf } = this.fengari;
    return lauxlib.luaL_error(L, bytesOf("%s"), bytesOf(message));
  }

  refuse(L: State, index: number, why: string): never {
    return this.fengari.lauxlib.luaL_argerror(L, index, this.fengari.bytesOf(why));
  }
}
