// The C strings that one plugin has been handed, kept for as long as it may read them.
import { CString, ffi } from "../../src/adapter.ts";

const FIRST_SWEEP = 64;

export class BorrowedStrings {
  readonly #load: (key: string) => string | undefined;
  readonly #values = new Map<string, CString>();
  readonly #latest = new Map<string, CString>();
  #sweepAt = FIRST_SWEEP;
  #list: { strings: CString[]; pointers: Buffer } | undefined;

  constructor(load: (key: string) => string | undefined) {
    this.#load = load;
  }

  /** Valid until the key changes. */
  value(key: string): bigint | null {
    const text = this.#load(key);
    if (text === undefined) return null;
    let kept = this.#values.get(key);
    if (kept?.text !== text) {
      if (this.#values.size >= this.#sweepAt) this.#sweep();
      this.#values.set(key, (kept = new CString(text)));
    }
    return kept.address;
  }

  /** Valid until the same `purpose` has other text. */
  latest(purpose: string, text: string): bigint {
    let kept = this.#latest.get(purpose);
    if (kept?.text !== text) this.#latest.set(purpose, (kept = new CString(text)));
    return kept.address;
  }

  /** An array that ends with NULL, valid until the next one is asked for. */
  list(texts: readonly string[]): bigint {
    const koffi = ffi();
    const word = koffi.sizeof("void *");
    const strings = texts.map((text) => new CString(text));
    this.#list = { strings, pointers: Buffer.alloc((strings.length + 1) * word) };
    const address = koffi.address(this.#list.pointers);
    strings.forEach((string, index) => {
      koffi.encode(address, index * word, "void *", string.address);
    });
    return address;
  }

  #sweep(): void {
    for (const [key, { text }] of this.#values) {
      if (this.#load(key) !== text) this.#values.delete(key);
    }
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#values.size);
  }
}
