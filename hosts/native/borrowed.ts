// The C strings and bytes that one plugin has been handed, kept for as long as it may read them.
import { CString, Data, ffi, toText, type Value } from "../../src/adapter.ts";
import type { KnownBytes } from "./known-bytes.ts";

const FIRST_SWEEP = 64;

export class BorrowedStrings {
  readonly #values = new Map<string, CString>();
  readonly #latest = new Map<string, CString>();
  readonly #bytes = new WeakMap<Data | CString, Uint8Array>();
  #sweepAt = FIRST_SWEEP;
  #list: { strings: CString[]; pointers: Buffer } | undefined;

  constructor(
    private readonly load: (key: string) => Value | undefined,
    private readonly known: KnownBytes,
  ) {}

  /** Valid until the key changes. */
  value(key: string): bigint | null {
    const value = this.load(key);
    if (value === undefined) return null;
    if (value instanceof Data && value.bytes !== true) this.known.note(value);
    return this.#keep(key, toText(value)).address;
  }

  /** The same for a key that has bytes as its whole value. */
  storedBytes(key: string): Uint8Array | null {
    const value = this.load(key);
    if (!(value instanceof Data && value.bytes === true)) return null;
    return this.bytes(this.#keep(key, toText(value)));
  }

  /** What that base64 stands for, for as long as `owner` is kept. */
  bytes(owner: Data | CString): Uint8Array {
    let bytes = this.#bytes.get(owner);
    if (!bytes) {
      const base64 = owner instanceof Data ? toText(owner) : owner.text;
      // One more, so that even no bytes have an address.
      const memory = Buffer.from(new ArrayBuffer(Buffer.byteLength(base64, "base64") + 1));
      this.#bytes.set(owner, (bytes = memory.subarray(0, memory.write(base64, "base64"))));
    }
    return bytes;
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

  #keep(key: string, text: string): CString {
    let kept = this.#values.get(key);
    if (kept?.text !== text) {
      if (this.#values.size >= this.#sweepAt) this.#sweep();
      this.#values.set(key, (kept = new CString(text)));
    }
    return kept;
  }

  #sweep(): void {
    for (const [key, { text }] of this.#values) {
      const value = this.load(key);
      if (value === undefined || toText(value) !== text) this.#values.delete(key);
    }
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#values.size);
  }
}
