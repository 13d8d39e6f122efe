// The part of fengari's API that we use. It ships no types.
import type { Integer } from "./integers.ts";

declare const stateBrand: unique symbol;
export interface State {
  readonly [stateBrand]: true;
  readonly hook: ((L: State) => void) | null;
  /** The instructions until the hook runs. */
  hookcount: number;
  readonly stack: unknown[];
  /** The first free slot. */
  readonly top: number;
  readonly stack_last: number;
}
export type Bytes = Uint8Array;
export type CFunction = (L: State) => number;

interface DebugRecord {
  source: Bytes;
  currentline: number;
  linedefined: number;
}

interface StringBuffer {
  /** Its length. */
  readonly n: number;
}

interface Lua {
  LUA_OK: number;
  LUA_YIELD: number;
  LUA_MASKCOUNT: number;
  LUA_REGISTRYINDEX: number;
  lua_Debug: new () => DebugRecord;
  lua_atnativeerror(L: State, handler: CFunction): void;
  lua_checkstack(L: State, extra: number): boolean;
  lua_createtable(L: State, items: number, fields: number): void;
  lua_error(L: State): never;
  lua_getfield(L: State, index: number, name: Bytes): number;
  lua_getglobal(L: State, name: Bytes): number;
  lua_getmetatable(L: State, index: number): boolean;
  lua_getinfo(L: State, what: Bytes, record: DebugRecord): number;
  lua_getstack(L: State, level: number, record: DebugRecord): number;
  lua_gettop(L: State): number;
  lua_getupvalue(L: State, index: number, position: number): Bytes | null;
  lua_getuservalue(L: State, index: number): number;
  lua_insert(L: State, index: number): void;
  lua_isinteger(L: State, index: number): boolean;
  lua_isnoneornil(L: State, index: number): boolean;
  lua_isyieldable(L: State): boolean;
  lua_newthread(L: State): State;
  lua_newuserdata(L: State, size: 0): object;
  lua_next(L: State, index: number): number;
  lua_pcall(L: State, args: number, results: number, handler: number): number;
  lua_pushboolean(L: State, value: boolean): void;
  lua_pushcfunction(L: State, fn: CFunction): void;
  lua_pushinteger(L: State, value: Integer): void;
  lua_pushnil(L: State): void;
  lua_pushnumber(L: State, value: number): void;
  lua_pushthread(L: State): boolean;
  lua_pushvalue(L: State, index: number): void;
  lua_rawset(L: State, index: number): void;
  lua_rawgeti(L: State, index: number, key: number): number;
  lua_resume(L: State, from: State, args: number): number;
  lua_setfield(L: State, index: number, name: Bytes): void;
  lua_sethook(L: State, hook: (L: State) => void, mask: number, count: number): void;
  lua_setmetatable(L: State, index: number): void;
  lua_settop(L: State, index: number): void;
  lua_setuservalue(L: State, index: number): void;
  lua_toboolean(L: State, index: number): boolean;
  lua_tointegerx(L: State, index: number): Integer | false;
  lua_tolstring(L: State, index: number): Bytes | null;
  lua_tonumber(L: State, index: number): number;
  lua_topointer(L: State, index: number): object;
  lua_touserdata(L: State, index: number): unknown;
  lua_type(L: State, index: number): number;
  lua_xmove(from: State, to: State, count: number): void;
  lua_yieldk(L: State, results: number, context: 0, rest: CFunction): never;
}

interface Auxiliary {
  luaL_Buffer: new () => StringBuffer;
  luaL_addlstring(buffer: StringBuffer, bytes: Bytes, length: number): void;
  luaL_argerror(L: State, index: number, why: Bytes): never;
  luaL_buffinit(L: State, buffer: StringBuffer): void;
  luaL_callmeta(L: State, index: number, name: Bytes): boolean;
  luaL_checkinteger(L: State, index: number): number;
  luaL_checklstring(L: State, index: number): Bytes;
  luaL_checknumber(L: State, index: number): number;
  luaL_checktype(L: State, index: number, type: number): void;
  luaL_error(L: State, format: Bytes, argument: Bytes): never;
  luaL_loadbufferx(L: State, code: Bytes, size: number, name: Bytes, mode: Bytes): number;
  luaL_newstate(): State;
  luaL_pushresult(buffer: StringBuffer): void;
  luaL_ref(L: State, table: number): number;
  luaL_tolstring(L: State, index: number): Bytes;
  luaL_traceback(L: State, thread: State, message: null, level: number): void;
  luaL_unref(L: State, table: number, reference: number): void;
}

export interface Fengari {
  lua: Lua;
  lauxlib: Auxiliary;
  lualib: { luaL_openlibs(L: State): void };
  /** lua_pushstring, without its copy of the bytes. */
  adoptString(L: State, bytes: Bytes): void;
  /** Takes one character for each byte. */
  bytesOf: (latin1: string) => Bytes;
}
