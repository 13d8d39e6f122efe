// One of wasmoon's stacks, as a LuaThread.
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
import { readText } from "../text.ts";
import {
  type Exports,
  type FunctionType,
  LUA_DEBUG,
  LUA_MASKCOUNT,
  LUA_OK,
  LUA_REGISTRYINDEX,
  LUA_STATE,
  LUA_YIELD,
  type Pointer,
} from "./api.ts";
import type { Machine } from "./machine.ts";
import type { WasmoonMemory } from "./memory.ts";

/** What the threads of one state share. */
interface Owner {
  readonly machine: Machine;
  readonly record: Pointer;
  readonly memory: WasmoonMemory | undefined;
  readonly warn: Warn | undefined;
  hook: Hook | undefined;
  pointerTo(fn: HostFunction | Hook, type: FunctionType): number;
}

export class WasmoonThread implements LuaThread {
  readonly #owner: Owner;
  readonly #machine: Machine;
  readonly #api: Exports;
  readonly #L: Pointer;

  constructor(owner: Owner, L: Pointer) {
    this.#owner = owner;
    this.#machine = owner.machine;
    this.#api = owner.machine.api;
    this.#L = L;
  }

  top(): number {
    return this.#api.lua_gettop(this.#L);
  }

  setTop(index: number): void {
    if (this.#machine.isSound) this.#api.lua_settop(this.#L, index);
  }

  reserve(slots: number): boolean {
    this.#machine.assertSound();
    return this.#api.lua_checkstack(this.#L, slots) !== 0;
  }

  type(index: number): LuaType {
    return TYPE_NAMES[this.#api.lua_type(this.#L, index)] ?? "nil";
  }

  toBoolean(index: number): boolean {
    return this.#api.lua_toboolean(this.#L, index) !== 0;
  }

  toNumber(index: number): number | bigint {
    const number = this.#api.lua_tonumberx(this.#L, index, 0);
    if (Math.abs(number) < MAX_DATA_INTEGER || !this.#api.lua_isinteger(this.#L, index)) {
      return number;
    }
    const integer = this.#api.lua_tointegerx(this.#L, index, 0);
    return integer > MAX_DATA_INTEGER || integer < -MAX_DATA_INTEGER ? integer : number;
  }

  toExactNumber(index: number): number | bigint {
    return this.toNumber(index);
  }

  toText(index: number, isData = false): string {
    const { record } = this.#owner;
    const start = this.#api.lua_tolstring(this.#L, index, record);
    const { bytes } = this.#machine;
    return readText(bytes, start, start + bytes.readUInt32LE(record), isData ? this : undefined);
  }

  noteRepair(): void {
    this.#owner.warn?.(this, REPAIRED);
  }

  toBytes(index: number): Uint8Array {
    const { record } = this.#owner;
    const start = this.#api.lua_tolstring(this.#L, index, record);
    const { bytes } = this.#machine;
    return bytes.subarray(start, start + bytes.readUInt32LE(record));
  }

  identity(index: number): unknown {
    return this.#api.lua_topointer(this.#L, index);
  }

  pushNil(): void {
    this.#api.lua_pushnil(this.#L);
  }

  pushBoolean(value: boolean): void {
    this.#api.lua_pushboolean(this.#L, Number(value));
  }

  pushNumber(value: number | bigint): void {
    if (typeof value === "bigint") this.#api.lua_pushinteger(this.#L, value);
    else if (isDataInteger(value)) this.#api.lua_pushinteger(this.#L, BigInt(value));
    else this.#api.lua_pushnumber(this.#L, value);
  }

  pushText(text: string): void {
    this.#machine.lend(text, this.#pushString);
  }

  pushBytes(bytes: Uint8Array): void {
    const address = this.#api.malloc(bytes.length);
    this.#machine.bytes.set(bytes, address);
    this.#pushString(address, bytes.length);
    this.#api.free(address);
  }

  readonly #pushString = (address: Pointer, length: number): void => {
    this.#api.lua_pushlstring(this.#L, address, length);
  };

  pushAsString(index: number): void {
    this.#api.luaL_tolstring(this.#L, index, 0);
  }

  pushTable(): void {
    this.#api.lua_createtable(this.#L, 0, 0);
  }

  pushFunction(fn: HostFunction): void {
    this.#api.lua_pushcclosure(this.#L, this.#owner.pointerTo(fn, "lua_CFunction"), 0);
  }

  pushCopy(index: number): void {
    this.#api.lua_pushvalue(this.#L, index);
  }

  pushUpvalue(index: number, position: number): boolean {
    return this.#api.lua_getupvalue(this.#L, index, position) !== 0;
  }

  box(): void {
    this.#api.lua_newuserdatauv(this.#L, 0, 1);
    this.#api.lua_rotate(this.#L, -2, 1);
    this.#api.lua_setiuservalue(this.#L, -2, 1);
  }

  pushContents(box: number): void {
    this.#api.lua_getiuservalue(this.#L, box, 1);
  }

  keep(): number {
    return this.#api.luaL_ref(this.#L, LUA_REGISTRYINDEX);
  }

  pushKept(reference: number): void {
    this.#api.lua_rawgeti(this.#L, LUA_REGISTRYINDEX, BigInt(reference));
  }

  release(reference: number): void {
    if (this.#machine.isSound && this.reserve(2)) {
      this.#api.luaL_unref(this.#L, LUA_REGISTRYINDEX, reference);
    }
  }

  setField(): void {
    this.#api.lua_rawset(this.#L, -3);
  }

  next(table: number): boolean {
    return this.#api.lua_next(this.#L, table) !== 0;
  }

  pushMetatable(index: number): boolean {
    return this.#api.lua_getmetatable(this.#L, index) !== 0;
  }

  setMetatable(): void {
    this.#api.lua_setmetatable(this.#L, -2);
  }

  callMetamethod(index: number, name: string): boolean {
    return this.#api.luaL_callmeta(this.#L, index, this.#machine.constant(name)) !== 0;
  }

  compile(code: string, name: string): boolean {
    const machine = this.#machine;
    const load = (address: Pointer, length: number): number =>
      this.#api.luaL_loadbufferx(
        this.#L,
        address,
        length,
        machine.constant(name),
        machine.constant("t"),
      );
    return machine.lend(code, load) === LUA_OK;
  }

  protectedCall(args: number, handler: number): boolean {
    const status = this.#api.lua_pcallk(this.#L, args, 1, handler, 0, 0);
    // A few instructions can make a large string, and the hook has not seen them.
    this.#owner.memory?.check();
    return status === LUA_OK;
  }

  raise(): never {
    this.#machine.assertSound();
    // Lua turns hooks off while one runs, and an error leaves them so. The `__close` functions of a
    // coroutine that it ends could then run for ever.
    this.#machine.bytes[this.#L + LUA_STATE.allowhook] = 1;
    return this.#api.lua_error(this.#L);
  }

  pushThread(): LuaThread {
    return new WasmoonThread(this.#owner, this.#api.lua_newthread(this.#L));
  }

  pushSelf(): void {
    this.#api.lua_pushthread(this.#L);
  }

  moveTo(other: WasmoonThread, count: number): void {
    this.#api.lua_xmove(this.#L, other.#L, count);
  }

  resume(from: WasmoonThread, args: number): Progress {
    this.#machine.assertSound();
    const status = this.#api.lua_resume(this.#L, from.#L, args, this.#owner.record);
    if (status === LUA_OK) return "finished";
    return status === LUA_YIELD ? "suspended" : "failed";
  }

  isYieldable(): boolean {
    return this.#api.lua_isyieldable(this.#L) !== 0;
  }

  yield(rest: HostFunction): never {
    return this.#api.lua_yieldk(this.#L, 1, 0, this.#owner.pointerTo(rest, "lua_KFunction"));
  }

  frame(level: number): Position | undefined {
    this.#machine.assertSound();
    if (!this.#api.lua_getstack(this.#L, level, this.#owner.record)) return undefined;
    return this.#position("Sl", LUA_DEBUG.currentline);
  }

  definition(): Position {
    return this.#position(">S", LUA_DEBUG.linedefined);
  }

  #position(what: string, lineField: number): Position {
    const machine = this.#machine;
    const { record } = this.#owner;
    this.#api.lua_getinfo(this.#L, machine.constant(what), record);
    return {
      source: machine.read(machine.bytes.readUInt32LE(record + LUA_DEBUG.source)),
      line: machine.bytes.readInt32LE(record + lineField),
    };
  }

  pushTraceback(of: WasmoonThread): void {
    this.#api.luaL_traceback(this.#L, of.#L, 0, of === this ? 1 : 0);
  }

  setHook(hook: Hook, every: number): void {
    this.#owner.hook = hook;
    // Setting it walks the whole call stack.
    if (this.#api.lua_gethookcount(this.#L) === every) return;
    this.#api.lua_sethook(this.#L, this.#owner.pointerTo(hook, "lua_Hook"), LUA_MASKCOUNT, every);
  }
}
