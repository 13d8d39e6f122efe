// Enters a library's code: through its plugin_try_ functions if it has them, which catch exceptions.
import type { LibraryHandle } from "koffi";
import { ffi, PluginError } from "../../src/adapter.ts";
import { types } from "./abi.ts";
import type { Library } from "./library.ts";

type KoffiFunction = ReturnType<LibraryHandle["func"]>;
export type NativeFunction = (name: string, payload: string) => void;

function errorOf(thrown: unknown): PluginError | undefined {
  return typeof thrown === "string" ? new PluginError({ message: thrown }) : undefined;
}

function rethrow(thrown: unknown): void {
  const error = errorOf(thrown);
  if (error) throw error;
}

/** Each method throws what the library's code has thrown. */
export class Entrance {
  readonly #library: Library;
  readonly #try: Record<"handler" | "function" | "init", KoffiFunction> | undefined;
  readonly #tryReply: KoffiFunction | undefined;

  constructor(library: Library) {
    this.#library = library;
    if (library.symbol("plugin_try_handler") === undefined) return;
    const { handle } = library;
    if (library.symbol("plugin_try_reply") !== undefined) {
      this.#tryReply = handle.func("str plugin_try_reply(void *, void *, str, str)");
    }
    this.#try = {
      handler: handle.func("str plugin_try_handler(void *, str, str)"),
      function: handle.func("str plugin_try_function(void *)"),
      init: handle.func("str plugin_try_init(void *, void *, void *)"),
    };
  }

  handlerAt(pointer: bigint): NativeFunction {
    const attempt = this.#try?.handler;
    if (!attempt) return ffi().decode(pointer, types().eventCallback) as NativeFunction;
    return (name, payload) => {
      rethrow(attempt(pointer, name, payload));
    };
  }

  /** A function without parameters. */
  run(pointer: bigint): void {
    if (this.#try) rethrow(this.#try.function(pointer));
    else ffi().call(pointer, types().unloadCallback);
  }

  /** The callback of an async call. */
  reply(pointer: bigint, context: bigint | null, json: string | null, error: string | null): void {
    if (this.#tryReply) rethrow(this.#tryReply(pointer, context, json, error));
    else ffi().call(pointer, types().boundCallback, context, json, error);
  }

  init(host: bigint): void {
    const { handle } = this.#library;
    const result = new Uint8Array(1);
    if (this.#try) rethrow(this.#try.init(handle.symbol("plugin_init"), host, result));
    else result[0] = handle.func("uint8_t plugin_init(void *host)")(host) as number;
    if (result[0] === 0) throw new Error("plugin_init returned false");
  }

  shutDown(): void {
    this.run(this.#library.handle.symbol("plugin_shutdown") as bigint);
  }

  /** Resolves to the error, if there is one. */
  shutDownOnThread(): Promise<Error | undefined> {
    const { handle } = this.#library;
    return new Promise((resolve) => {
      const done = (_: unknown, thrown: unknown): void => {
        resolve(errorOf(thrown));
      };
      if (this.#try) this.#try.function.async(handle.symbol("plugin_shutdown"), done);
      else handle.func("void plugin_shutdown()").async(done);
    });
  }
}
