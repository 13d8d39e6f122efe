// Calls between the host and one started state, both ways.
import {
  ArgumentError,
  Breakdown,
  type Failure,
  PluginError,
  summarize,
} from "../../src/adapter.ts";
import { type Operation, perform } from "../shared/perform.ts";
import type { SandboxScope } from "../shared/sandbox.ts";
import { LuaData } from "./data.ts";
import type { HostFunction, LuaState, LuaThread } from "./engine.ts";
import { captureFailure, raiseHere, warnOnce } from "./failures.ts";
import { LuaLimits } from "./limits.ts";

/** Room on the stack for a call, besides its arguments. */
const CALL_SLOTS = 6;

/** Raises what `fn` refuses at the plugin's line. Lua's own errors are thrown too, and pass. */
export function refusing(fn: HostFunction): HostFunction {
  return (L) => {
    try {
      return fn(L);
    } catch (error) {
      if (error instanceof ArgumentError) return raiseHere(L, error.message);
      throw error;
    }
  };
}

export class Bridge {
  readonly data: LuaData;
  readonly limits: LuaLimits;
  /** The thread that is calling the host. Nested handlers run on it, so Lua sees their depth. */
  running: LuaThread;
  /** The running code is part of an async function, with no call of the host in between. */
  isAsync = false;
  #failure: Failure | undefined;
  /** While a result is read, its function has returned and has no running line. */
  #blamed: string | undefined;

  constructor(
    state: LuaState,
    readonly scope: SandboxScope,
  ) {
    this.running = state.main;
    this.data = new LuaData(state.main);
    this.limits = new LuaLimits(state, scope);
    state.warn = warnOnce(scope, () => this.#blamed);
  }

  /** Calls a kept function. Reads its result if it is given a way to. */
  call(reference: number, args: readonly unknown[], read?: (L: LuaThread) => unknown): unknown {
    const L = this.running;
    const top = this.#makeRoom(L, args.length);
    try {
      L.pushFunction(this.#onError);
      L.pushKept(reference);
      for (const argument of args) this.push(L, argument);
      if (L.protectedCall(args.length, top + 1)) return read?.(L);
      // Without a failure, it was one that Lua calls no message handler for.
      throw new PluginError(this.#failure ?? { message: L.toText(-1) });
    } catch (error) {
      throw this.#noted(error);
    } finally {
      this.#failure = undefined;
      L.setTop(top);
    }
  }

  /** For any other way in from the host. Leaves the stack as it was. */
  enter(slots: number, work: (L: LuaThread) => void): void {
    const L = this.running;
    const top = this.#makeRoom(L, slots);
    try {
      work(L);
    } catch (error) {
      throw this.#noted(error);
    } finally {
      L.setTop(top);
    }
  }

  perform(L: LuaThread, operation: Operation, args: readonly unknown[]): unknown {
    const { running, isAsync } = this;
    this.running = L;
    this.isAsync = false;
    try {
      return perform(this.scope, operation, args);
    } finally {
      this.running = running;
      this.isAsync = isAsync;
    }
  }

  /** The same from a host function, where a failure is a Lua error. */
  ask(L: LuaThread, operation: Operation, args: readonly unknown[]): unknown {
    try {
      return this.perform(L, operation, args);
    } catch (error) {
      return raiseHere(L, summarize(error));
    }
  }

  push(L: LuaThread, value: unknown): void {
    this.data.push(L, value);
    // Tables that the host makes take no instructions, so the hook may never see them.
    if (typeof value === "object") this.limits.checkMemory();
  }

  /** The value on top, as the result of the function that is defined at `location`. */
  readResult(L: LuaThread, location: string | undefined): unknown {
    this.#blamed = location;
    try {
      return this.data.read(L, L.top());
    } finally {
      this.#blamed = undefined;
    }
  }

  #makeRoom(L: LuaThread, slots: number): number {
    if (!L.reserve(CALL_SLOTS + slots)) throw new Error("stack overflow");
    return L.top();
  }

  #noted(error: unknown): unknown {
    if (error instanceof Breakdown) this.scope.fail(error);
    return error;
  }

  readonly #onError: HostFunction = (L) => {
    this.#failure = captureFailure(L);
    // Lua 5.4 also comes here for an overflow inside `load`, which returns the message.
    L.setTop(1);
    return 1;
  };
}
