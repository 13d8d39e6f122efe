// A script's functions, as the host's Handlers.
import { type Handler, HandlerTable, type PluginFunction } from "../../src/adapter.ts";
import type { Bridge } from "./bridge.ts";
import type { LuaThread } from "./engine.ts";
import { locationOf } from "./failures.ts";
import type { Answer, Tasks } from "./tasks.ts";

/** The upvalues of a function that `api.async` has made. See coroutines.lua. */
const UPVALUE = { mark: 1, body: 2 };

export class LuaHandlers {
  readonly #handlers = new HandlerTable<unknown>();
  readonly #asyncMark: unknown;
  #lastEvent: { name: string; reference: number } | undefined;

  constructor(
    private readonly bridge: Bridge,
    private readonly tasks: Tasks,
  ) {
    const L = bridge.running;
    L.pushFunction(tasks.isAsync);
    this.#asyncMark = L.identity(-1);
    L.setTop(-2);
  }

  at(L: LuaThread, index: number): Handler {
    return this.#handlers.get(L.identity(index), () => {
      const isAsync = this.#isAsync(L, index);
      L.pushCopy(index);
      const reference = L.keep();
      const { run, call } = isAsync ? this.#async(reference) : this.#plain(reference);
      const forget = (): void => {
        this.bridge.running.release(reference);
      };
      return { run, call, forget };
    });
  }

  #isAsync(L: LuaThread, index: number): boolean {
    if (!L.pushUpvalue(index, UPVALUE.mark)) return false;
    const isMarked = L.identity(-1) === this.#asyncMark;
    L.setTop(-2);
    return isMarked;
  }

  #plain(reference: number): PluginFunction {
    const { bridge, tasks } = this;
    let location: string | undefined;
    const readResult = (L: LuaThread): unknown => {
      const task = L.type(-1) === "userdata" ? tasks.findUnfinished(L) : undefined;
      if (!task) return bridge.readResult(L, location);
      // As with a promise in JavaScript, the answer is what that call ends with.
      task.answers = [...(task.answers ?? []), this.#defer(location)];
      return undefined;
    };
    return {
      run: (event, payload) => bridge.call(reference, [event, payload]),
      call: (args, name) => {
        if (name === undefined) return bridge.call(reference, args);
        location ??= this.#locate((L) => {
          L.pushKept(reference);
        });
        return bridge.call(reference, args, readResult);
      },
    };
  }

  #async(reference: number): PluginFunction {
    const { bridge, tasks } = this;
    let location: string | undefined;
    const pushBody = (L: LuaThread): void => {
      L.pushKept(reference);
      L.pushUpvalue(-1, UPVALUE.body);
    };
    return {
      run: (event, payload) => {
        bridge.enter(2, (L) => {
          pushBody(L);
          this.#pushEventName(L, event);
          bridge.push(L, payload);
          tasks.run(L, 2);
        });
      },
      call: (args, name) => {
        // Before it runs, so that it does not run for a caller who cannot wait.
        const answer =
          name === undefined ? name : this.#defer((location ??= this.#locate(pushBody)));
        bridge.enter(args.length, (L) => {
          pushBody(L);
          for (const argument of args) bridge.push(L, argument);
          tasks.run(L, args.length, answer);
        });
      },
    };
  }

  /** Handlers that wait share the string, which on fengari is a tenth of their memory. */
  #pushEventName(L: LuaThread, name: string): void {
    if (this.#lastEvent?.name !== name) {
      L.pushText(name);
      const reference = L.keep();
      if (this.#lastEvent) L.release(this.#lastEvent.reference);
      this.#lastEvent = { name, reference };
    }
    L.pushKept(this.#lastEvent.reference);
  }

  #defer(location: string | undefined): Answer {
    return { id: this.bridge.scope.defer(), location };
  }

  #locate(pushFunction: (L: LuaThread) => void): string | undefined {
    let location;
    this.bridge.enter(0, (L) => {
      pushFunction(L);
      location = locationOf(L.definition());
    });
    return location;
  }
}
