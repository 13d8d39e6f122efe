// fengari's os library, on the calendar that both engines share.
import { type Moment, momentAt, NO_SUCH_DATE, timeOf } from "../calendar.ts";
import { TYPE_NAMES } from "../engine.ts";
import { convert } from "../strftime.ts";
import type { State } from "./api.ts";
import { wrap } from "./integers.ts";
import type { Calls, Replacements } from "./library.ts";

const CONVERSION = /%([EO]?.?)/gs;
const NO_SUCH_TIME = "time result cannot be represented in this installation";
/** What C takes off a field, before it keeps it in an `int`. */
const ORIGINS: Record<string, number> = { year: 1900, month: 1 };

const now = (): number => Math.floor(Date.now() / 1000);

export function osReplacements(calls: Calls): Replacements {
  const { lua, lauxlib, bytesOf } = calls.fengari;

  /** Into the table on top. */
  function writeFields(L: State, at: Moment): void {
    const { year, month, day, hour, min, sec } = at;
    const fields = { year, month, day, hour, min, sec, yday: at.yearDay + 1, wday: at.weekday + 1 };
    for (const [name, value] of Object.entries(fields)) {
      lua.lua_pushinteger(L, value);
      lua.lua_setfield(L, -2, bytesOf(name));
    }
    lua.lua_pushboolean(L, at.isSummer);
    lua.lua_setfield(L, -2, bytesOf("isdst"));
  }

  /** Pushes a field of the first argument, and tells whether it is there. */
  function pushField(L: State, name: string): boolean {
    return TYPE_NAMES[lua.lua_getfield(L, 1, bytesOf(name))] !== "nil";
  }

  function readField(L: State, name: string, otherwise?: number): number {
    if (!pushField(L, name)) {
      return otherwise ?? calls.fail(L, `field '${name}' missing in date table`);
    }
    const value = lua.lua_tointegerx(L, -1);
    if (value === false) return calls.fail(L, `field '${name}' is not an integer`);
    const kept = Number(value) - (ORIGINS[name] ?? 0);
    return (kept | 0) === kept ? Number(value) : calls.fail(L, `field '${name}' is out-of-bound`);
  }

  return {
    clock: (L) => calls.returnFloat(L, process.uptime()),

    difftime: (L) =>
      calls.returnFloat(L, Number(BigInt(calls.integer(L, 1)) - BigInt(calls.integer(L, 2)))),

    date(L) {
      const written = lua.lua_isnoneornil(L, 1) ? "%c" : calls.string(L, 1);
      const time = lua.lua_isnoneornil(L, 2) ? now() : calls.integer(L, 2);
      const format = written.replace(/^!/, "");
      const zone = format === written ? "local" : "UTC";
      const at = momentAt(BigInt(time), zone) ?? calls.fail(L, NO_SUCH_DATE);
      if (format === "*t") {
        lua.lua_createtable(L, 0, 0);
        writeFields(L, at);
        return 1;
      }
      return calls.returnFilled(
        L,
        format,
        CONVERSION,
        ([all, specifier = ""]) =>
          convert(specifier, at) ?? calls.refuse(L, 1, `invalid conversion specifier '${all}'`),
      );
    },

    time(L) {
      if (lua.lua_isnoneornil(L, 1)) return calls.returnInteger(L, now());
      lauxlib.luaL_checktype(L, 1, TYPE_NAMES.indexOf("table"));
      const field = readField.bind(undefined, L);
      const date = { year: field("year"), month: field("month"), day: field("day") };
      const clock = { hour: field("hour", 12), min: field("min", 0), sec: field("sec", 0) };
      const isSummer = pushField(L, "isdst") ? lua.lua_toboolean(L, -1) : undefined;
      const time = timeOf({ ...date, ...clock }, isSummer);
      lua.lua_settop(L, 1);
      writeFields(L, momentAt(time, "local") ?? calls.fail(L, NO_SUCH_TIME));
      return calls.returnInteger(L, wrap(time));
    },
  };
}
