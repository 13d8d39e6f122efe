// One of fengari's stacks, as a LuaThread.
import {
  type Hook,
  type HostFunction,
  isDataInteger,
  type LuaThread,
  type LuaType,
  MAX_DATA_INTEGER,
  type Position,
  type Progress,
  REPAIRED,
  TYPE_NAMES,
  type Warn,
} from "../engine.ts";
import { readText, toBytes } from "../text.ts";
import type { CFunction, State } from "./api.ts";
import { fromFloat, wrap } from "./integers.ts";
import { loadFengari } from "./loader.ts";
import type { FengariMemory } from "./memory.ts";

/** What the threads of one state share. */
interface Owner {
  readonly memory: FengariMemory | undefined;
  readonly warn: Warn | undefined;
  wrap(fn: HostFunction | Hook): CFunction;
  charged<Result>(work: () => Result): Result;
}

/** The slots that fengari keeps beyond `stack_last`. */
const EXTRA_STACK = 5;

const ROUNDED =
  "an integer beyond 2^53 was rounded, since data cannot hold it; with engine = wasmoon that is an error";

export class FengariThread implements LuaThread {
  readonly #lua = loadFengari().lua;
  readonly #auxiliary = loadFengari().lauxlib;
  readonly #owner: Owner;
  readonly #L: State;

  constructor(owner: Owner, L: State) {
    this.#owner = owner;
    this.#L = L;
  }

  top(): number {
    return this.#lua.lua_gettop(this.#L);
  }

  setTop(index: number): void {
    this.#lua.lua_settop(this.#L, index);
  }

  reserve(slots: number): boolean {
    return this.#lua.lua_checkstack(this.#L, slots);
  }

  type(index: number): LuaType {
    return TYPE_NAMES[this.#lua.lua_type(this.#L, index)] ?? "nil";
  }

  toBoolean(index: number): boolean {
    return this.#lua.lua_toboolean(this.#L, index);
  }

  toNumber(index: number): number {
    const number = this.toExactNumber(index);
    if (typeof number === "number") return number;
    // Scripts for this engine rely on such a number passing, as a float.
    this.#owner.warn?.(this, ROUNDED);
    return Number(number);
  }

  toExactNumber(index: number): number | bigint {
    const number = this.#lua.lua_tonumber(this.#L, index);
    if (Math.abs(number) < MAX_DATA_INTEGER || !this.#lua.lua_isinteger(this.#L, index)) {
      return number;
    }
    const integer = this.#lua.lua_tointegerx(this.#L, index) || 0;
    return integer > MAX_DATA_INTEGER || integer < -MAX_DATA_INTEGER ? integer : number;
  }

  toText(index: number, isData = false): string {
    const bytes = this.toBytes(index);
    return readText(bytes, 0, bytes.length, isData ? this : undefined);
  }

  noteRepair(): void {
    this.#owner.warn?.(this, REPAIRED);
  }

  toBytes(index: number): Uint8Array {
    return this.#lua.lua_tolstring(this.#L, index) ?? new Uint8Array();
  }

  identity(index: number): unknown {
    return this.#lua.lua_topointer(this.#L, index);
  }

  pushNil(): void {
    this.#lua.lua_pushnil(this.#L);
  }

  pushBoolean(value: boolean): void {
    this.#lua.lua_pushboolean(this.#L, value);
  }

  pushNumber(value: number | bigint): void {
    if (typeof value === "bigint") this.#lua.lua_pushinteger(this.#L, wrap(value));
    else if (isDataInteger(value)) this.#lua.lua_pushinteger(this.#L, fromFloat(value) || 0);
    else this.#lua.lua_pushnumber(this.#L, value);
  }

  pushText(text: string): void {
    this.pushBytes(toBytes(text));
  }

  pushBytes(bytes: Uint8Array): void {
    this.#owner.memory?.beforeString(bytes.length);
    loadFengari().adoptString(this.#L, bytes);
  }

  pushAsString(index: number): void {
    this.#auxiliary.luaL_tolstring(this.#L, index);
  }

  pushTable(): void {
    this.#lua.lua_createtable(this.#L, 0, 0);
  }

  pushFunction(fn: HostFunction): void {
    this.#lua.lua_pushcfunction(this.#L, this.#owner.wrap(fn));
  }

  pushCopy(index: number): void {
    this.#lua.lua_pushvalue(this.#L, index);
  }

  pushUpvalue(index: number, position: number): boolean {
    return this.#lua.lua_getupvalue(this.#L, index, position) !== null;
  }

  box(): void {
    this.#lua.lua_newuserdata(this.#L, 0);
    this.#lua.lua_insert(this.#L, -2);
    this.#lua.lua_setuservalue(this.#L, -2);
  }

  pushContents(box: number): void {
    this.#lua.lua_getuservalue(this.#L, box);
  }

  keep(): number {
    return this.#auxiliary.luaL_ref(this.#L, this.#lua.LUA_REGISTRYINDEX);
  }

  pushKept(reference: number): void {
    this.#lua.lua_rawgeti(this.#L, this.#lua.LUA_REGISTRYINDEX, reference);
  }

  release(reference: number): void {
    this.reserve(2);
    this.#auxiliary.luaL_unref(this.#L, this.#lua.LUA_REGISTRYINDEX, reference);
  }

  setField(): void {
    this.#lua.lua_rawset(this.#L, -3);
  }

  next(table: number): boolean {
    return Boolean(this.#lua.lua_next(this.#L, table));
  }

  pushMetatable(index: number): boolean {
    return this.#lua.lua_getmetatable(this.#L, index);
  }

  setMetatable(): void {
    this.#lua.lua_setmetatable(this.#L, -2);
  }

  callMetamethod(index: number, name: string): boolean {
    return this.#auxiliary.luaL_callmeta(this.#L, index, toBytes(name));
  }

  compile(code: string, name: string): boolean {
    const bytes = toBytes(code);
    const load = (): number =>
      this.#auxiliary.luaL_loadbufferx(this.#L, bytes, bytes.length, toBytes(name), toBytes("t"));
    return this.#owner.charged(load) === this.#lua.LUA_OK;
  }

  protectedCall(args: number, handler: number): boolean {
    const call = (): number => this.#lua.lua_pcall(this.#L, args, 1, handler);
    return this.#owner.charged(call) === this.#lua.LUA_OK;
  }

  raise(): never {
    return this.#lua.lua_error(this.#L);
  }

  pushThread(): LuaThread {
    return new FengariThread(this.#owner, this.#lua.lua_newthread(this.#L));
  }

  pushSelf(): void {
    this.#lua.lua_pushthread(this.#L);
  }

  moveTo(other: FengariThread, count: number): void {
    this.#lua.lua_xmove(this.#L, other.#L, count);
  }

  resume(from: FengariThread, args: number): Progress {
    const L = this.#L;
    L.stack.length = L.stack_last + EXTRA_STACK;
    const status = this.#owner.charged(() => this.#lua.lua_resume(L, from.#L, args));
    if (status !== this.#lua.LUA_YIELD) return status === this.#lua.LUA_OK ? "finished" : "failed";
    // Very many may wait, and most of each one's stack is empty.
    L.stack.length = L.top;
    return "suspended";
  }

  isYieldable(): boolean {
    return this.#lua.lua_isyieldable(this.#L);
  }

  yield(rest: HostFunction): never {
    return this.#lua.lua_yieldk(this.#L, 1, 0, this.#owner.wrap(rest));
  }

  frame(level: number): Position | undefined {
    const record = new this.#lua.lua_Debug();
    if (!this.#lua.lua_getstack(this.#L, level, record)) return undefined;
    this.#lua.lua_getinfo(this.#L, toBytes("Sl"), record);
    return { source: readText(record.source), line: record.currentline };
  }

  definition(): Position {
    const record = new this.#lua.lua_Debug();
    this.#lua.lua_getinfo(this.#L, toBytes(">S"), record);
    return { source: readText(record.source), line: record.linedefined };
  }

  pushTraceback(of: FengariThread): void {
    this.#auxiliary.luaL_traceback(this.#L, of.#L, null, of === this ? 1 : 0);
  }

  setHook(hook: Hook, every: number): void {
    this.#lua.lua_sethook(this.#L, this.#owner.wrap(hook), this.#lua.LUA_MASKCOUNT, every);
  }
}
