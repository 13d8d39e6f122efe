// A plugin's functions, as the core holds them.
import type { Value } from "../base/values.ts";
import type { Elsewhere } from "./errand.ts";

/** How an adapter runs one function of a plugin. `run` and `call` throw when the function fails. */
export interface PluginFunction {
  /** As an event handler. */
  readonly run: (event: string, payload: Value) => void;
  /**
   * As the provided function or hook `name`, with its result unchecked; without a name, for
   * `on_unload`. An async one asks the scope to `defer`, which works if the caller `mayWait`.
   */
  readonly call: (args: readonly Value[], name?: string, mayWait?: boolean) => unknown;
  /** Lets the engine collect the function. */
  readonly forget?: (() => void) | undefined;
  /** For a function in another process. */
  readonly elsewhere?: Elsewhere | undefined;
}

/**
 * A plugin's function as the core holds it: alive for as long as something is registered with it.
 */
export class Handler {
  readonly run: PluginFunction["run"];
  readonly call: PluginFunction["call"];
  readonly elsewhere: PluginFunction["elsewhere"];
  readonly #forget: PluginFunction["forget"];
  #holders = 0;

  constructor({ run, call, forget, elsewhere }: PluginFunction) {
    this.run = run;
    this.call = call;
    this.elsewhere = elsewhere;
    this.#forget = forget;
  }

  hold(): void {
    this.#holders++;
  }

  release(): void {
    if (--this.#holders === 0) this.#forget?.();
  }
}

/** Gives the same Handler for the same function of an engine, so that `off` finds it. */
export class HandlerTable<Key> {
  readonly #handlers = new Map<Key, Handler>();

  get(key: Key, adopt: () => PluginFunction): Handler {
    let handler = this.#handlers.get(key);
    if (!handler) {
      const adopted = adopt();
      const forgetBoth = (): void => {
        this.#handlers.delete(key);
        adopted.forget?.();
      };
      handler = new Handler({ ...adopted, forget: forgetBoth });
      this.#handlers.set(key, handler);
    }
    return handler;
  }
}
