// AbortController and AbortSignal.
import { timeouts } from "../timeouts.ts";
import { DOMException } from "./dom-exception.ts";
import { brand } from "./idl.ts";
import { dispatchAbort, type Listener } from "./listeners.ts";

interface Abortion {
  readonly reason: unknown;
  /** Tells which of several came first. */
  readonly serial: number;
}

const FROM_HERE = Symbol();
let lastSerial = 0;
let abortSignal: (signal: AbortSignal, reason: unknown) => void;

export class AbortSignal {
  #abortion: Abortion | undefined;
  readonly #listeners = new Set<Listener>();
  /** For a signal from `any`: those that it follows, none of which is from `any` itself. */
  #sources: readonly AbortSignal[] | undefined;
  /** Only those that have listeners, so that a lasting signal does not keep all the others. */
  readonly #followers = new Set<AbortSignal>();
  #onabort: ((event: object) => unknown) | null = null;
  readonly #callOnabort = (event: object): unknown => this.#onabort?.(event);

  static {
    abortSignal = (signal, reason) => {
      signal.#abort(reason);
    };
  }

  constructor(key: unknown) {
    if (key !== FROM_HERE) throw new TypeError("AbortSignal: get one from an AbortController");
  }

  static abort(reason?: unknown): AbortSignal {
    const signal = new AbortSignal(FROM_HERE);
    signal.#abort(reason);
    return signal;
  }

  static timeout(ms: unknown): AbortSignal {
    if (typeof ms !== "number" || !Number.isFinite(ms) || ms < 0) {
      throw new TypeError("AbortSignal.timeout: it takes a number of milliseconds, 0 or more");
    }
    const signal = new AbortSignal(FROM_HERE);
    // Made now, so that it has the plugin's line.
    const reason = new DOMException("The operation was aborted due to timeout", "TimeoutError");
    timeouts.setTimeout(() => {
      signal.#abort(reason);
    }, ms);
    return signal;
  }

  static any(signals: Iterable<unknown>): AbortSignal {
    const given = [...signals].map((each) => asSignal("AbortSignal.any: each item", each));
    const aborted = given.find((each) => each.aborted);
    if (aborted) return AbortSignal.abort(aborted.reason);
    const signal = new AbortSignal(FROM_HERE);
    signal.#sources = [...new Set(given.flatMap((each) => each.#sources ?? each))];
    return signal;
  }

  get aborted(): boolean {
    return this.#firstAbortion() !== undefined;
  }

  get reason(): unknown {
    return this.#firstAbortion()?.reason;
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.reason;
  }

  get onabort(): unknown {
    return this.#onabort;
  }

  set onabort(handler: unknown) {
    this.#onabort = typeof handler === "function" ? (handler as () => unknown) : null;
    if (this.#onabort) this.addEventListener("abort", this.#callOnabort);
    else this.removeEventListener("abort", this.#callOnabort);
  }

  addEventListener(type: string, listener?: Listener | null, options?: { signal?: unknown }): void {
    if (listener === undefined || listener === null) return;
    if (typeof listener !== "function" && typeof listener !== "object") {
      throw new TypeError("addEventListener: the listener must be a function");
    }
    const given = options?.signal;
    const until = given === undefined ? given : asSignal("addEventListener: the signal", given);
    if (type !== "abort" || until?.aborted) return;
    this.#listeners.add(listener);
    if (!this.aborted) for (const source of this.#sources ?? []) source.#followers.add(this);
    until?.addEventListener("abort", () => {
      this.removeEventListener(type, listener);
    });
  }

  removeEventListener(type: string, listener: Listener): void {
    if (type === "abort") this.#listeners.delete(listener);
    if (this.#listeners.size === 0) this.#leaveSources();
  }

  #leaveSources(): void {
    for (const source of this.#sources ?? []) source.#followers.delete(this);
  }

  #firstAbortion(): Abortion | undefined {
    return (this.#abortion ??= this.#sources
      ?.flatMap((source) => source.#abortion ?? [])
      .sort((a, b) => a.serial - b.serial)[0]);
  }

  #abort(reason: unknown = new DOMException("This operation was aborted", "AbortError")): void {
    if (this.#abortion) return;
    this.#abortion = { reason, serial: ++lastSerial };
    const signals = [this, ...this.#followers];
    for (const signal of signals) signal.#leaveSources();
    for (const signal of signals) dispatchAbort(signal, signal.#listeners);
  }
}

/** `what` is its name in the error. */
export function asSignal(what: string, value: unknown): AbortSignal {
  if (value instanceof AbortSignal) return value;
  throw new TypeError(`${what} must be an AbortSignal`);
}

export class AbortController {
  readonly #signal = new AbortSignal(FROM_HERE);

  get signal(): AbortSignal {
    return this.#signal;
  }

  abort(reason?: unknown): void {
    abortSignal(this.#signal, reason);
  }
}

brand(AbortSignal, ({ aborted }) => ({ aborted }));
brand(AbortController, ({ signal }) => ({ signal }));
