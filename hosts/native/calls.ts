// A plugin's plain calls, filters and collects, and how the latest of them ended.
import { messageOf, type Scope, toJson, type Value } from "../../src/adapter.ts";
import type { BorrowedStrings } from "./borrowed.ts";
import type { JsonReader } from "./json-reader.ts";
import type { KnownBytes } from "./known-bytes.ts";

export type CallKind = "call" | "filter" | "collect";

export class Calls {
  result: Value | undefined;
  #error: string | undefined;

  constructor(
    private readonly scope: Pick<Scope, CallKind>,
    private readonly reader: JsonReader,
    private readonly known: KnownBytes,
    private readonly borrowed: BorrowedStrings,
  ) {}

  /** Returns the address of the result's JSON. */
  make(kind: CallKind, name: string | null, args: string | null): bigint {
    try {
      const result = this.scope[kind](name, ...this.reader.arguments(kind, args));
      [this.result, this.#error] = [result, undefined];
      this.known.note(result);
      return this.borrowed.latest("result", toJson(result));
    } catch (error) {
      [this.result, this.#error] = [undefined, messageOf(error)];
      throw error;
    }
  }

  error(): bigint | null {
    return this.#error === undefined ? null : this.borrowed.latest("error", this.#error);
  }
}
