// The parts of fengari's math library that depend on the size of integers, and its random numbers.
import type { State } from "./api.ts";
import {
  fromFloat,
  type Integer,
  MAX_INTEGER,
  MIN_INTEGER,
  remainder,
  subtract,
  unsigned,
  wrap,
} from "./integers.ts";
import type { Calls, Replacements } from "./library.ts";
import { Random } from "./random.ts";

/** For one state: fengari's own generator is shared by all. */
export function mathReplacements(calls: Calls): Replacements {
  const { lua, lauxlib } = calls.fengari;
  const random = new Random();

  /** Lua 5.3 takes any number. */
  function seedAt(L: State, index: number): Integer {
    if (lua.lua_isnoneornil(L, index)) return 0;
    return lua.lua_tointegerx(L, index) || fromFloat(Math.floor(float(L, index))) || 0;
  }

  function float(L: State, index: number): number {
    return lauxlib.luaL_checknumber(L, index);
  }

  return {
    maxinteger: MAX_INTEGER,
    mininteger: MIN_INTEGER,

    abs(L) {
      if (!lua.lua_isinteger(L, 1)) return calls.returnFloat(L, Math.abs(float(L, 1)));
      const value = calls.integer(L, 1);
      return calls.returnInteger(L, value < 0 ? subtract(0, value) : value);
    },

    fmod(L) {
      if (!lua.lua_isinteger(L, 1) || !lua.lua_isinteger(L, 2)) {
        return calls.returnFloat(L, float(L, 1) % float(L, 2));
      }
      const divisor = calls.integer(L, 2) || calls.refuse(L, 2, "zero");
      return calls.returnInteger(L, remainder(calls.integer(L, 1), divisor));
    },

    ult(L) {
      lua.lua_pushboolean(L, unsigned(calls.integer(L, 1)) < unsigned(calls.integer(L, 2)));
      return 1;
    },

    random(L) {
      const count = lua.lua_gettop(L);
      if (count === 0) return calls.returnFloat(L, random.fraction());
      if (count > 2) return calls.fail(L, "wrong number of arguments");
      const least = count === 1 ? 1n : BigInt(calls.integer(L, 1));
      const most = BigInt(calls.integer(L, count));
      if (count === 1 && most === 0n) return calls.returnInteger(L, wrap(random.bits()));
      if (least > most) return calls.refuse(L, count, "interval is empty");
      return calls.returnInteger(L, wrap(least + random.upTo(most - least)));
    },

    randomseed(L) {
      const isGiven = lua.lua_gettop(L) > 0;
      if (isGiven) float(L, 1);
      random.seed(isGiven ? seedAt(L, 1) : Math.floor(Math.random() * 2 ** 53), seedAt(L, 2));
      return 0;
    },
  };
}
