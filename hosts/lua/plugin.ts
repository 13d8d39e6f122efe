import { readFileSync } from "node:fs";
import type { PluginInstance } from "../../src/adapter.ts";
import { type Failure, messageOf, PluginError, summarize } from "../../src/errors.ts";
import { type Handler, HandlerTable } from "../../src/handler.ts";
import { lazy, packageFile } from "../../src/lazy.ts";
import type { Scope } from "../../src/scope.ts";
import type { Value } from "../../src/values.ts";
import { type Operation, OPERATIONS, perform } from "../operations.ts";
import { prepareRegistry, pushValue, readValue } from "./data.ts";
import { captureFailure, currentLocation, parseMessage } from "./failures.ts";
import { allocation, type Bytes, type CFunction, fengari, type State } from "./fengari.ts";
import { LuaLimits } from "./limits.ts";
import type { Chunk, LuaModules } from "./modules.ts";
import { pushText, textAt, toBytes } from "./text.ts";

/** Room on the stack for a call, besides its arguments. */
const CALL_SLOTS = 4;

const sandboxCode = lazy(() => new Uint8Array(readFileSync(packageFile("hosts/lua/sandbox.lua"))));

/** One plugin in a Lua state of its own. */
export class LuaPlugin implements PluginInstance {
  readonly #lua = fengari().lua;
  readonly #auxiliary = fengari().lauxlib;
  readonly #state = this.#auxiliary.luaL_newstate();
  readonly #handlers = new HandlerTable<object>();
  readonly #modules: LuaModules;
  readonly #main: number;
  #limits: LuaLimits | undefined;
  #failure: Failure | undefined;

  constructor(main: Chunk, modules: LuaModules) {
    const L = this.#state;
    this.#modules = modules;
    // fengari can throw a JavaScript error, for a string that is too long, say.
    this.#lua.lua_atnativeerror(L, (thread) => {
      pushText(thread, messageOf(this.#lua.lua_touserdata(thread, 1)));
      return 1;
    });
    if (!this.#compile(L, toBytes(main.code), `@${main.name}`)) {
      throw new PluginError(parseMessage(textAt(L, -1), main.name));
    }
    this.#main = this.#auxiliary.luaL_ref(L, this.#lua.LUA_REGISTRYINDEX);
  }

  start(scope: Scope): void {
    const L = this.#state;
    fengari().lualib.luaL_openlibs(L);
    this.#compile(L, sandboxCode(), "=plugbus");
    this.#lua.lua_createtable(L, 0, 0);
    for (const operation of OPERATIONS) this.#expose(operation, this.#operation(scope, operation));
    this.#expose("findModule", this.#findModule);
    this.#expose("mustStop", (thread) => {
      this.#lua.lua_pushboolean(thread, this.#limits?.verdict !== undefined);
      return 1;
    });
    prepareRegistry(L);
    this.#lua.lua_call(L, 2, 0);
    this.#limits = new LuaLimits(L, scope);
    this.#call(this.#main, []);
  }

  dispose(): void {
    // A fengari state is JavaScript objects, which go with this one.
  }

  #expose(name: string, fn: CFunction): void {
    this.#lua.lua_pushcfunction(this.#state, fn);
    this.#lua.lua_setfield(this.#state, -2, toBytes(name));
  }

  /** Pushes the function, or the error message. Bytecode is refused. */
  #compile(L: State, code: Bytes, name: string): boolean {
    const status = this.#auxiliary.luaL_loadbufferx(
      L,
      code,
      code.length,
      toBytes(name),
      toBytes("t"),
    );
    return status === this.#lua.LUA_OK;
  }

  #call(reference: number, args: readonly Value[], wantsResult = false): unknown {
    const lua = this.#lua;
    const L = this.#state;
    const top = lua.lua_gettop(L);
    if (!lua.lua_checkstack(L, CALL_SLOTS + args.length)) throw new Error("stack overflow");
    allocation.before = this.#limits?.beforeString;
    try {
      lua.lua_pushcfunction(L, this.#onError);
      lua.lua_rawgeti(L, lua.LUA_REGISTRYINDEX, reference);
      for (const argument of args) pushValue(L, argument);
      if (args.some((argument) => typeof argument !== "string")) this.#limits?.checkMemory();
      if (lua.lua_pcall(L, args.length, 1, top + 1) === lua.LUA_OK) {
        return wantsResult ? readValue(L, top + 2) : undefined;
      }
    } finally {
      allocation.before = undefined;
      lua.lua_settop(L, top);
    }
    const failure = this.#failure ?? { message: "error while handling an error" };
    this.#failure = undefined;
    throw new PluginError(failure);
  }

  readonly #onError: CFunction = (L) => {
    this.#failure = captureFailure(L);
    return 1;
  };

  #operation(scope: Scope, operation: Operation): CFunction {
    const lua = this.#lua;
    return (L) => {
      const args = [];
      for (let index = 1, count = lua.lua_gettop(L); index <= count; index++) {
        const isFunction = lua.lua_type(L, index) === lua.LUA_TFUNCTION;
        args.push(isFunction ? this.#handlerAt(L, index) : readValue(L, index));
      }
      let result;
      // Other states may run meanwhile, and their strings are not this one's.
      allocation.before = undefined;
      try {
        result = perform(scope, operation, args);
      } catch (error) {
        return this.#raise(L, error);
      } finally {
        allocation.before = this.#limits?.beforeString;
      }
      pushValue(L, result);
      if (typeof result === "object") this.#limits?.checkMemory();
      // A loop may spend so long in the host that it seldom reaches the hook.
      const verdict = this.#limits?.verdict;
      if (verdict !== undefined) return this.#raise(L, verdict);
      return 1;
    };
  }

  /** Returns a module's compiled chunk and its file. */
  readonly #findModule: CFunction = (L) => {
    let chunk;
    try {
      chunk = this.#modules.find(textAt(L, 1));
    } catch (error) {
      return this.#raise(L, error);
    }
    if (!this.#compile(L, toBytes(chunk.code), `@${chunk.name}`)) return this.#lua.lua_error(L);
    pushText(L, chunk.name);
    return 2;
  };

  #raise(L: State, error: unknown): never {
    const location = currentLocation(L);
    pushText(L, location ? `${location}: ${summarize(error)}` : summarize(error));
    return this.#lua.lua_error(L);
  }

  #handlerAt(L: State, index: number): Handler {
    const registry = this.#lua.LUA_REGISTRYINDEX;
    return this.#handlers.get(this.#lua.lua_topointer(L, index), () => {
      this.#lua.lua_pushvalue(L, index);
      const reference = this.#auxiliary.luaL_ref(L, registry);
      const forget = (): void => {
        this.#lua.lua_checkstack(this.#state, CALL_SLOTS);
        this.#auxiliary.luaL_unref(this.#state, registry, reference);
      };
      return {
        run: (event, payload) => this.#call(reference, [event, payload]),
        call: (args, name) => this.#call(reference, args, name !== undefined),
        forget,
      };
    });
  }
}
