import { type Handler, HandlerTable, type PluginFunction } from "../../src/handler.ts";
import { Refusal } from "../../src/errors.ts";
import { toJson, type Value } from "../../src/values.ts";
import { ffi } from "../../src/ffi.ts";
import { types } from "./abi.ts";

type Outcome = { value: unknown } | { error: string };

/** Calls one plugin's function pointers, and holds what they may ask about or leave behind meanwhile. */
export class Callee {
  /** Of the innermost call. */
  payloadIsData = false;
  #outcome: Outcome | undefined;
  readonly #handlers = new HandlerTable<bigint>();

  handler(pointer: bigint | null): Handler | null {
    return pointer === null ? null : this.#handlers.get(pointer, () => this.#adopt(pointer));
  }

  finishWith(outcome: Outcome): void {
    if (!this.#outcome) throw new Refusal("only a provided function has a result");
    this.#outcome = outcome;
  }

  #adopt(pointer: bigint): PluginFunction {
    const fn = ffi().decode(pointer, types().eventCallback) as (
      name: string,
      payload: string,
    ) => void;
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
        else enter(event, payload.json, true);
      },
      call(args: readonly Value[], name) {
        if (name === undefined) return ffi().call(pointer, types().unloadCallback) as undefined;
        const outcome = enter(name, `[${args.map(toJson).join(",")}]`, true, { value: null });
        if (outcome && "error" in outcome) throw new Error(outcome.error);
        return outcome?.value;
      },
    };
  }
}
