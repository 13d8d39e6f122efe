// Calls from the host into a native plugin.
import {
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

type Outcome = { value: unknown } | { error: string };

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
  /** Of the innermost call. */
  payloadIsData = false;
  #outcome: Outcome | undefined;
  #bound = 0n;
  readonly #handlers = new HandlerTable<bigint>();

  constructor(private readonly entrance: Entrance) {}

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
    if (!this.#outcome) throw new Refusal("only a provided function has a result");
    this.#outcome = outcome;
  }

  #adopt(
    fn: NativeFunction,
    withoutArguments: () => unknown = fn.bind(undefined, "", ""),
  ): PluginFunction {
    const enter = (
      name: string,
      payload: string,
      isData: boolean,
      outcome?: Outcome,
    ): Outcome | undefined => {
      const outerIsData = this.payloadIsData;
      const outerOutcome = this.#outcome;
      this.payloadIsData = isData;
      this.#outcome = outcome;
      try {
        fn(name, payload);
        return this.#outcome;
      } finally {
        this.payloadIsData = outerIsData;
        this.#outcome = outerOutcome;
      }
    };
    return {
      run(event, payload) {
        if (typeof payload === "string") enter(event, payload, false);
        else enter(event, toText(payload), payload.bytes !== true);
      },
      call(args: readonly Value[], name) {
        if (name === undefined) return withoutArguments();
        const outcome = enter(name, listOf(args).json, true, { value: null });
        if (outcome && "error" in outcome) throw new Error(outcome.error);
        return outcome?.value;
      },
    };
  }
}
