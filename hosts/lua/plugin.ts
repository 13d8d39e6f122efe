// One plugin in a Lua state of its own.
import { readFileSync } from "node:fs";
import {
  Breakdown,
  type Failure,
  type Handler,
  HandlerTable,
  lazy,
  packageFile,
  PluginError,
  type PluginInstance,
  type Scope,
  snakeCase,
  summarize,
  type Value,
} from "../../src/adapter.ts";
import { BINDINGS, type Operation, perform } from "../shared/perform.ts";
import { LuaData } from "./data.ts";
import type { HostFunction, LuaState, LuaThread } from "./engine.ts";
import { captureFailure, parseMessage, raiseHere, warnOnce } from "./failures.ts";
import { LuaLimits } from "./limits.ts";
import type { Chunk, LuaModules } from "./modules.ts";

/** Room on the stack for a call, besides its arguments. */
const CALL_SLOTS = 4;

const sandboxCode = lazy(() => readFileSync(packageFile("hosts/lua/sandbox.lua"), "utf8"));

export class LuaPlugin implements PluginInstance {
  readonly #state: LuaState;
  readonly #data: LuaData;
  readonly #handlers = new HandlerTable<unknown>();
  readonly #modules: LuaModules;
  readonly #main: number;
  /** The thread that is calling the host. Nested handlers run on it, so Lua sees their depth. */
  #running: LuaThread;
  #scope!: Scope;
  #limits!: LuaLimits;
  #failure: Failure | undefined;

  constructor(state: LuaState, main: Chunk, modules: LuaModules) {
    const L = state.main;
    this.#state = state;
    this.#running = L;
    this.#modules = modules;
    this.#data = new LuaData(L);
    if (!L.compile(main.code, `@${main.name}`)) {
      throw new PluginError(parseMessage(L.toText(-1), main.name));
    }
    this.#main = L.keep();
  }

  start(scope: Scope): void {
    const L = this.#state.main;
    this.#scope = scope;
    this.#state.warn = warnOnce(scope);
    this.#state.openLibraries();
    L.compile(sandboxCode(), "=plugbus");
    L.pushTable();
    for (const { name, operation, returnsArgument } of BINDINGS) {
      this.#expose(snakeCase(name), this.#operation(operation, returnsArgument));
    }
    L.pushTable();
    this.#expose("print", this.#operation("print"));
    this.#expose("findModule", this.#findModule);
    this.#expose("mustStop", (thread) => {
      thread.pushBoolean(this.#limits.verdict !== undefined);
      return 1;
    });
    this.#expose("checkLimits", (thread) => {
      this.#limits.enforce(thread);
      return 0;
    });
    this.#data.pushNull(L);
    L.pushNumber(Math.floor(Math.random() * 2 ** 31));
    if (!L.protectedCall(4, 0)) throw new Error(L.toText(-1));
    L.setTop(0);
    this.#limits = new LuaLimits(this.#state, scope);
    this.#call(this.#main, []);
  }

  dispose(): void {
    // With either engine a state is JavaScript's garbage, and goes with this object.
  }

  #expose(name: string, fn: HostFunction): void {
    const L = this.#state.main;
    L.pushText(name);
    L.pushFunction(fn);
    L.setField();
  }

  #call(reference: number, args: readonly Value[], wantsResult = false): unknown {
    const L = this.#running;
    const top = L.top();
    if (!L.reserve(CALL_SLOTS + args.length)) throw new Error("stack overflow");
    try {
      L.pushFunction(this.#onError);
      L.pushKept(reference);
      for (const argument of args) this.#push(L, argument);
      if (L.protectedCall(args.length, top + 1)) {
        return wantsResult ? this.#data.read(L, top + 2) : undefined;
      }
      // Without a failure, it was one that Lua calls no message handler for.
      throw new PluginError(this.#failure ?? { message: L.toText(-1) });
    } catch (error) {
      if (error instanceof Breakdown) this.#scope.fail(error);
      throw error;
    } finally {
      this.#failure = undefined;
      L.setTop(top);
    }
  }

  #push(L: LuaThread, value: unknown): void {
    this.#data.push(L, value);
    // Tables that the host makes take no instructions, so the hook may never see them.
    if (typeof value === "object") this.#limits.checkMemory();
  }

  readonly #onError: HostFunction = (L) => {
    this.#failure = captureFailure(L);
    // Lua 5.4 also comes here for an overflow inside `load`, which returns the message.
    L.setTop(1);
    return 1;
  };

  #operation(operation: Operation, returnsArgument?: number): HostFunction {
    return (L) => {
      const args = new Array<unknown>(L.top());
      for (let index = 1; index <= args.length; index++) {
        const type = L.type(index);
        args[index - 1] =
          type === "function" ? this.#handlerAt(L, index) : this.#data.read(L, index, type);
      }
      const outer = this.#running;
      this.#running = L;
      let result;
      try {
        result = perform(this.#scope, operation, args);
      } catch (error) {
        return raiseHere(L, summarize(error));
      } finally {
        this.#running = outer;
      }
      if (returnsArgument === undefined) this.#push(L, result);
      else L.pushCopy(returnsArgument + 1);
      // A loop may spend so long in the host that it seldom reaches the hook.
      const verdict = this.#limits.quickVerdict;
      return verdict === undefined ? 1 : raiseHere(L, verdict);
    };
  }

  /** Returns a module's compiled chunk and its file. */
  readonly #findModule: HostFunction = (L) => {
    let chunk;
    try {
      chunk = this.#modules.find(L.toText(1));
    } catch (error) {
      return raiseHere(L, summarize(error));
    }
    if (!L.compile(chunk.code, `@${chunk.name}`)) return L.raise();
    L.pushText(chunk.name);
    return 2;
  };

  #handlerAt(L: LuaThread, index: number): Handler {
    return this.#handlers.get(L.identity(index), () => {
      L.pushCopy(index);
      const reference = L.keep();
      return {
        run: (event, payload) => this.#call(reference, [event, payload]),
        call: (args, name) => this.#call(reference, args, name !== undefined),
        forget: () => {
          this.#running.release(reference);
        },
      };
    });
  }
}
