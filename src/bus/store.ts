// The one map that all plugins share. Reads never touch the backing.
import { toText, type Value } from "../base/values.ts";

/** Where a durable store keeps its values. A write that throws has changed nothing. */
export interface Backing {
  readAll(): Iterable<[string, Value]>;
  set(key: string, value: Value): void;
  delete(key: string): void;
  close(): void;
}

/** What a map spends on an entry, and on the heads of its two strings. */
const ENTRY_BYTES = 100;

function sizeOf(key: string, value: Value): number {
  return ENTRY_BYTES + key.length + Buffer.byteLength(toText(value));
}

export class Store {
  readonly #values: Map<string, Value>;
  /** Who wrote each entry, for those writers whose memory is limited. */
  readonly #charges = new Map<string, { owner: object; bytes: number }>();
  readonly #totals = new WeakMap<object, number>();
  readonly #backing: Backing | undefined;

  constructor(backing?: Backing) {
    this.#backing = backing;
    this.#values = new Map(backing?.readAll());
  }

  set(key: string, value: Value, owner?: object): void {
    this.#backing?.set(key, value);
    this.#values.set(key, value);
    this.#refund(key);
    if (!owner) return;
    const bytes = sizeOf(key, value);
    this.#charges.set(key, { owner, bytes });
    this.#totals.set(owner, this.bytesOf(owner) + bytes);
  }

  bytesOf(owner: object): number {
    return this.#totals.get(owner) ?? 0;
  }

  /** What `bytesOf` would be after this write. */
  bytesAfter(key: string, value: Value, owner: object): number {
    const replaced = this.#charges.get(key);
    return (
      this.bytesOf(owner) - (replaced?.owner === owner ? replaced.bytes : 0) + sizeOf(key, value)
    );
  }

  get(key: string): Value | undefined {
    return this.#values.get(key);
  }

  delete(key: string): boolean {
    if (this.#values.has(key)) this.#backing?.delete(key);
    this.#refund(key);
    return this.#values.delete(key);
  }

  /** Sorted, so that the result does not depend on which plugin wrote first. */
  keys(prefix: string): string[] {
    return [...this.#values.keys()].filter((key) => key.startsWith(prefix)).sort();
  }

  close(): void {
    this.#backing?.close();
  }

  #refund(key: string): void {
    const charge = this.#charges.get(key);
    if (charge) this.#totals.set(charge.owner, this.bytesOf(charge.owner) - charge.bytes);
    this.#charges.delete(key);
  }
}
