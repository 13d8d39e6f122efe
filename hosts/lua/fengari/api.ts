// Loads a private copy of fengari.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import { lazy } from "../../../src/adapter.ts";

// fengari ships no types. These cover the part of Lua's C API that the adapter uses.

declare const stateBrand: unique symbol;
export interface State {
  readonly [stateBrand]: true;
}
export type Bytes = Uint8Array;
export type CFunction = (L: State) => number;

interface DebugRecord {
  source: Bytes;
  currentline: number;
}

interface Lua {
  LUA_OK: number;
  LUA_MASKCOUNT: number;
  LUA_REGISTRYINDEX: number;
  lua_Debug: new () => DebugRecord;
  lua_atnativeerror(L: State, handler: CFunction): void;
  lua_checkstack(L: State, extra: number): boolean;
  lua_createtable(L: State, items: number, fields: number): void;
  lua_error(L: State): never;
  lua_getmetatable(L: State, index: number): boolean;
  lua_getinfo(L: State, what: Bytes, record: DebugRecord): number;
  lua_getstack(L: State, level: number, record: DebugRecord): number;
  lua_gettop(L: State): number;
  lua_next(L: State, index: number): number;
  lua_pcall(L: State, args: number, results: number, handler: number): number;
  lua_pushboolean(L: State, value: boolean): void;
  lua_pushcfunction(L: State, fn: CFunction): void;
  lua_pushinteger(L: State, value: number): void;
  lua_pushnil(L: State): void;
  lua_pushnumber(L: State, value: number): void;
  lua_pushvalue(L: State, index: number): void;
  lua_rawset(L: State, index: number): void;
  lua_rawgeti(L: State, index: number, key: number): number;
  lua_sethook(L: State, hook: (L: State) => void, mask: number, count: number): void;
  lua_setmetatable(L: State, index: number): void;
  lua_settop(L: State, index: number): void;
  lua_toboolean(L: State, index: number): boolean;
  lua_tolstring(L: State, index: number): Bytes | null;
  lua_tonumber(L: State, index: number): number;
  lua_topointer(L: State, index: number): object;
  lua_touserdata(L: State, index: number): unknown;
  lua_type(L: State, index: number): number;
}

interface Auxiliary {
  luaL_callmeta(L: State, index: number, name: Bytes): boolean;
  luaL_loadbufferx(L: State, code: Bytes, size: number, name: Bytes, mode: Bytes): number;
  luaL_newstate(): State;
  luaL_ref(L: State, table: number): number;
  luaL_traceback(L: State, thread: State, message: null, level: number): void;
  luaL_unref(L: State, table: number, reference: number): void;
}

export interface Fengari {
  lua: Lua;
  lauxlib: Auxiliary;
  lualib: { luaL_openlibs(L: State): void };
  /** lua_pushstring, without its copy of the bytes. */
  adoptString(L: State, bytes: Bytes): void;
}

/** `payer` is told the size of each string that fengari is about to make, and may throw. */
export const allocation: { payer: { beforeString(bytes: number): void } | undefined } = {
  payer: undefined,
};

/** fengari keeps each string in a Uint8Array. This is the constructor that it gets for them. */
function AnnouncedBytes(source: number | ArrayLike<number> = 0): Uint8Array {
  allocation.payer?.beforeString(typeof source === "number" ? source : source.length);
  return new Uint8Array(source as number);
}
AnnouncedBytes.prototype = Uint8Array.prototype;
AnnouncedBytes.from = AnnouncedBytes;
AnnouncedBytes.of = (...bytes: number[]): Uint8Array => AnnouncedBytes(bytes);

/** How fengari clears a slot of a stack. V8 takes far longer for that than for an assignment. */
const SLOW_CLEARING = /delete (L\.stack\[[^\]]+\])/g;

/** Only what the sandbox takes away would use these, and they take long to load. */
const WITHHELD: Record<string, object> = {
  fs: {},
  child_process: {},
  tmp: {},
  "readline-sync": { setDefaultOptions: () => undefined },
};

/** A copy of fengari's modules for us alone, since it has no allocator to hook. */
export const loadFengari = lazy((require): Fengari => {
  const modules = new Map<string, { exports: unknown }>();
  const load = (file: string): unknown => {
    let module = modules.get(file);
    if (module) return module.exports;
    modules.set(file, (module = { exports: {} }));
    const near = createRequire(file);
    const inner = (name: string): unknown =>
      name.startsWith(".") ? load(near.resolve(name)) : (WITHHELD[name] ?? near(name));
    const parameters = ["module", "require", "Uint8Array"];
    const run = compileFunction(
      readFileSync(file, "utf8").replace(SLOW_CLEARING, "$1 = undefined"),
      parameters,
      { filename: file },
    ) as (...args: unknown[]) => void;
    run(module, inner, AnnouncedBytes);
    return module.exports;
  };
  const inside = (name: string): unknown => load(require.resolve(`fengari/src/${name}.js`));
  const exported = inside("fengari") as Fengari;
  const strings = inside("lstring") as { luaS_bless(L: State, bytes: Bytes): object };
  const objects = inside("lobject") as { pushsvalue2s(L: State, text: object): void };
  return {
    ...exported,
    adoptString(L, bytes) {
      objects.pushsvalue2s(L, strings.luaS_bless(L, bytes));
    },
  };
});
