// The callbacks of a plugin's async calls. Each runs at most once, and its context is dropped once.
import { ffi, Handler, toJson, toText } from "../../src/adapter.ts";
import { type Request, types } from "./abi.ts";
import type { Callee } from "./callee.ts";
import type { Entrance } from "./entrance.ts";

export class Replies {
  readonly #pending = new Set<() => void>();
  #isClosed = false;

  constructor(
    private readonly entrance: Entrance,
    private readonly callee: Callee,
  ) {}

  /** `begin` starts the wait. Unless this returns true, the context is still the plugin's. */
  expect({ reply, context, drop }: Request, begin: (then: Handler | null) => void): boolean {
    if (this.#isClosed) return false;
    const forget = (): void => {
      if (!this.#pending.delete(forget)) return;
      if (drop !== null) ffi().call(drop, types().dropCallback, context);
    };
    const run: Handler["run"] = (kind, value) => {
      if (reply === null) return;
      const [json, error] = kind === "result" ? [toJson(value), null] : [null, toText(value)];
      if (json !== null) this.callee.known.note(value);
      this.callee.withPayload(value, () => {
        this.entrance.reply(reply, context, json, error);
      });
    };
    begin(reply === null ? null : new Handler({ run, call: () => undefined, forget }));
    this.#pending.add(forget);
    return true;
  }

  /** Comes before plugin_shutdown, so that a thread which waits for a reply can be joined. */
  close(): void {
    this.#isClosed = true;
    for (const forget of this.#pending) forget();
  }
}
