// The map that plugins share, and the way to their private keys. Reads never touch the backing.
import type { Value } from "../base/values.ts";
import { type Backing, type Keys, keysWith, sizeOf, type StoredEntry } from "./store-parts.ts";
import { type PrivateKeys, PrivateStore } from "./store-private.ts";

export class Store {
  readonly #values = new Map<string, Value>();
  readonly #private: PrivateStore;
  /** Who wrote each entry, for those writers whose memory is limited. */
  readonly #charges = new Map<string, { owner: object; bytes: number }>();
  readonly #totals = new WeakMap<object, number>();
  readonly #backing: Backing | undefined;

  constructor(backing?: Backing) {
    this.#backing = backing;
    this.#private = new PrivateStore(backing);
    for (const [key, value, plugin] of backing?.readAll() ?? []) {
      if (plugin === undefined) this.#values.set(key, value);
      else this.#private.put(plugin, key, value);
    }
  }

  privateTo(plugin: string): PrivateKeys {
    return this.#private.of(plugin);
  }

  /** What `owner` writes counts against its memory, if that is limited. */
  sharedWith(owner: object, isLimited: boolean): Keys {
    return {
      get: (key) => this.get(key),
      set: (key, value) => {
        this.set(key, value, isLimited ? owner : undefined);
      },
      delete: (key) => this.delete(key),
      keys: (prefix) => this.keys(prefix),
      bytes: () => this.bytesOf(owner),
      bytesAfter: (key, value) => this.bytesAfter(key, value, owner),
    };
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

  keys(prefix: string): string[] {
    return keysWith(prefix, this.#values.keys());
  }

  /** Shared and private. */
  *entries(): Generator<StoredEntry> {
    for (const [key, value] of this.#values) yield [key, value, undefined];
    yield* this.#private.entries();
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
