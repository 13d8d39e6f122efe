// The types and layouts of wasmoon's WebAssembly.

/** An address in an instance's memory. Functions have an index in its table instead. */
export type Pointer = number;

export type Imports = Record<string, Record<string, unknown>>;

/** What we use of `WebAssembly`, for which Node's types have no declarations. */
export const wasm = Reflect.get(globalThis, "WebAssembly") as {
  Module: (new (bytes: Uint8Array) => object) & {
    imports(module: object): { module: string; name: string }[];
  };
  Instance: new (module: object, imports: Imports) => { exports: unknown };
};

/** What we use of the exports of wasmoon's glue.wasm: Lua 5.4's C API, and Emscripten's runtime. */
export interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): void };
  readonly __indirect_function_table: {
    get(index: number): unknown;
    set(index: number, fn: unknown): void;
    grow(entries: number): number;
  };
  __wasm_call_ctors(): void;
  emscripten_stack_init(): void;
  stackSave(): Pointer;
  stackRestore(pointer: Pointer): void;
  setThrew(threw: number, value: number): void;
  malloc(bytes: number): Pointer;
  free(pointer: Pointer): void;

  lua_checkstack(L: Pointer, extra: number): number;
  lua_createtable(L: Pointer, items: number, fields: number): void;
  lua_error(L: Pointer): never;
  lua_getglobal(L: Pointer, name: Pointer): number;
  lua_gethookcount(L: Pointer): number;
  lua_getinfo(L: Pointer, what: Pointer, record: Pointer): number;
  lua_getiuservalue(L: Pointer, index: number, position: 1): number;
  lua_getmetatable(L: Pointer, index: number): number;
  lua_getstack(L: Pointer, level: number, record: Pointer): number;
  lua_gettop(L: Pointer): number;
  lua_getupvalue(L: Pointer, index: number, position: number): Pointer;
  lua_isinteger(L: Pointer, index: number): number;
  lua_isyieldable(L: Pointer): number;
  lua_newthread(L: Pointer): Pointer;
  lua_newuserdatauv(L: Pointer, size: 0, values: 1): Pointer;
  lua_next(L: Pointer, index: number): number;
  lua_pcallk(L: Pointer, args: number, results: number, handler: number, context: 0, k: 0): number;
  lua_pushboolean(L: Pointer, value: number): void;
  lua_pushcclosure(L: Pointer, fn: number, upvalues: 0): void;
  lua_pushinteger(L: Pointer, value: bigint): void;
  lua_pushlstring(L: Pointer, text: Pointer, length: number): void;
  lua_pushnil(L: Pointer): void;
  lua_pushnumber(L: Pointer, value: number): void;
  lua_pushthread(L: Pointer): number;
  lua_pushvalue(L: Pointer, index: number): void;
  lua_rawgeti(L: Pointer, index: number, key: bigint): number;
  lua_rawset(L: Pointer, index: number): void;
  lua_resume(L: Pointer, from: Pointer, args: number, results: Pointer): number;
  lua_rotate(L: Pointer, index: number, steps: number): void;
  lua_sethook(L: Pointer, hook: number, mask: number, count: number): void;
  lua_setiuservalue(L: Pointer, index: number, position: 1): number;
  lua_setmetatable(L: Pointer, index: number): void;
  lua_settop(L: Pointer, index: number): void;
  lua_toboolean(L: Pointer, index: number): number;
  lua_tointegerx(L: Pointer, index: number, isNumber: 0): bigint;
  lua_tolstring(L: Pointer, index: number, length: Pointer): Pointer;
  lua_tonumberx(L: Pointer, index: number, isNumber: 0): number;
  lua_topointer(L: Pointer, index: number): Pointer;
  lua_type(L: Pointer, index: number): number;
  lua_xmove(from: Pointer, to: Pointer, count: number): void;
  lua_yieldk(L: Pointer, results: number, context: 0, rest: number): never;
  luaL_callmeta(L: Pointer, index: number, name: Pointer): number;
  luaL_loadbufferx(L: Pointer, code: Pointer, size: number, name: Pointer, mode: Pointer): number;
  luaL_newstate(): Pointer;
  luaL_openlibs(L: Pointer): void;
  luaL_ref(L: Pointer, table: number): number;
  luaL_tolstring(L: Pointer, index: number, length: 0): Pointer;
  luaL_traceback(L: Pointer, thread: Pointer, message: 0, level: number): void;
  luaL_unref(L: Pointer, table: number, reference: number): void;
}

export type FunctionType = "lua_CFunction" | "lua_KFunction" | "lua_Hook";

export const LUA_OK = 0;
export const LUA_YIELD = 1;
export const LUA_MASKCOUNT = 8;
export const LUA_REGISTRYINDEX = -1_001_000;

// Layouts of Lua 5.4 for wasm32, which is why package.json names one version of wasmoon.
export const LUA_DEBUG = { bytes: 112, source: 16, currentline: 24, linedefined: 28 };
export const LUA_STATE = { allowhook: 7 };
