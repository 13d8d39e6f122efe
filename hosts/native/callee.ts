// Calls from the host into a native plugin.
import {
  Data,
  ffi,
  type Handler,
  HandlerTable,
  listOf,
  type PluginFunction,
  Refusal,
  toText,
  type Value,
} from "../../src/adapter.ts";
import { types } from "./abi.ts";
import type { Entrance, NativeFunction } from "./entrance.ts";
import type { KnownBytes, Note } from "./known-bytes.ts";

type Outcome = { value: unknown } | { error: string };

/** One run of a provided function or a hook. */
export interface Call {
  /** Until it returns. */
  args: readonly Value[];
  readonly note: Note | undefined;
  /** Its first argument, if that has bytes: the result may be an edit of it. */
  readonly original: Data | undefined;
  outcome: Outcome;
  isDeferred: boolean;
  hasFailed: boolean;
}

function resultOf({ outcome, isDeferred }: Call): unknown {
  if ("error" in outcome) throw new Error(outcome.error);
  const { value } = outcome;
  if (isDeferred && value !== null && !(value instanceof Data && value.json === "null")) {
    throw new Error("it has put off its answer, and has a result too");
  }
  return value;
}

/**
 * What `bind` returns starts here, at the top of the address space, where no function of a plugin
 * is.
 */
function firstToken(): bigint {
  return 0xf8n << BigInt(8 * ffi().sizeof("void *") - 8);
}

/**
 * Calls one plugin's function pointers, and holds what they may ask about or leave behind
 * meanwhile.
 */
export class Callee {
  /** Of the innermost function that is running. */
  payload: Value | undefined;
  call: Call | undefined;
  #bound = 0n;
  readonly #handlers = new HandlerTable<bigint>();

  constructor(
    private readonly entrance: Entrance,
    readonly known: KnownBytes,
  ) {}

  handler(pointer: bigint | null): Handler | null {
    if (pointer === null) return null;
    return this.#handlers.get(pointer, () => {
      if (pointer >= firstToken()) return this.#adopt(() => undefined);
      const { entrance } = this;
      return this.#adopt(entrance.handlerAt(pointer), entrance.run.bind(entrance, pointer));
    });
  }

  /**
   * Makes a handler of a function and its context, as closures need. A token that is spent does
   * nothing.
   */
  bind(pointer: bigint, context: bigint | null, drop: bigint | null): bigint {
    const token = firstToken() + this.#bound++;
    const fn = ffi().decode(pointer, types().boundCallback) as (
      context: bigint | null,
      name: string,
      payload: string,
    ) => void;
    const forget = (): void => {
      if (drop !== null) ffi().call(drop, types().dropCallback, context);
    };
    this.#handlers.get(token, () => ({ ...this.#adopt(fn.bind(undefined, context)), forget }));
    return token;
  }

  finishWith(outcome: Outcome): void {
    if (!this.call) throw new Refusal("only a provided function has a result");
    this.call.outcome = outcome;
  }

  withPayload(payload: Value, code: () => void): void {
    this.#enter(code, "", "", payload);
  }

  #enter(fn: NativeFunction, name: string, text: string, payload: Value, call?: Call): void {
    const { payload: outerPayload, call: outerCall } = this;
    this.payload = payload;
    this.call = call;
    try {
      fn(name, text);
    } finally {
      this.payload = outerPayload;
      this.call = outerCall;
      if (outerPayload === undefined) this.known.forgetCommonplace();
    }
  }

  #call(fn: NativeFunction, name: string, args: readonly Value[]): unknown {
    const [list, first] = [listOf(args), args[0]];
    const call: Call = {
      args,
      note: this.known.note(list),
      original: first instanceof Data && typeof first.bytes === "object" ? first : undefined,
      outcome: { value: null },
      isDeferred: false,
      hasFailed: false,
    };
    try {
      this.#enter(fn, name, list.json, list, call);
      return resultOf(call);
    } catch (error) {
      call.hasFailed = true;
      throw error;
    } finally {
      call.args = [];
    }
  }

  #adopt(
    fn: NativeFunction,
    withoutArguments: () => unknown = fn.bind(undefined, "", ""),
  ): PluginFunction {
    return {
      run: (event, payload) => {
        if (typeof payload !== "string" && payload.bytes !== true) this.known.note(payload);
        this.#enter(fn, event, toText(payload), payload);
      },
      call: (args, name) => (name === undefined ? withoutArguments() : this.#call(fn, name, args)),
    };
  }
}
