// The calls whose answers a plugin has put off.
import { CANNOT_WAIT, messageOf, Refusal, type Scope } from "../../src/adapter.ts";
import type { Call, Callee } from "./callee.ts";
import type { JsonReader } from "./json-reader.ts";

type Kept = Pick<Call, "note" | "original" | "hasFailed">;

export class Answers {
  readonly #open = new Map<number, Kept>();

  constructor(
    private readonly scope: Pick<Scope, "defer" | "finish" | "finishWithError">,
    private readonly callee: Callee,
    private readonly reader: JsonReader,
  ) {}

  /** 0 if the caller cannot wait. It is told so, and the plugin has done nothing wrong. */
  defer(): number {
    const { call } = this.callee;
    if (!call) throw new Refusal("only a provided function or a hook has an answer to put off");
    if (call.isDeferred) throw new Refusal("the answer has been put off already");
    try {
      const id = this.scope.defer();
      call.isDeferred = true;
      this.#open.set(id, call);
      return id;
    } catch (error) {
      if (messageOf(error).includes(CANNOT_WAIT)) return 0;
      throw error;
    }
  }

  give(id: number, value: unknown): boolean {
    return this.#take(id) !== undefined && this.scope.finish(id, value);
  }

  giveJson(id: number, json: string | null): boolean {
    const call = this.#take(id);
    if (!call) return false;
    const { known, call: running } = this.callee;
    if (call.note) known.recall(call.note);
    const value = this.reader.value(json, call.original);
    if (running?.note) known.recall(running.note);
    return this.scope.finish(id, value);
  }

  fail(id: number, message: string): boolean {
    return this.#take(id) !== undefined && this.scope.finishWithError(id, message);
  }

  /** The callers have been told that the plugin is going. */
  close(): void {
    this.#open.clear();
  }

  #take(id: number): Kept | undefined {
    const call = this.#open.get(id);
    this.#open.delete(id);
    return call?.hasFailed ? undefined : call;
  }
}
