// The keys that belong to single plugins, by their names.
import type { Value } from "../base/values.ts";
import { type Backing, type Keys, keysWith, sizeOf, type StoredEntry } from "./store-parts.ts";

interface Shelf {
  readonly values: Map<string, Value>;
  bytes: number;
}

export interface PrivateKeys extends Keys {
  clear(): void;
}

export class PrivateStore {
  /** By the name in lower case. A name without keys has none. */
  readonly #shelves = new Map<string, Shelf>();

  constructor(private readonly backing: Backing | undefined) {}

  /** For a value that the backing has already. */
  put(plugin: string, key: string, value: Value): void {
    const bytes = this.#bytesWithout(plugin, key) + sizeOf(key, value);
    const values = this.#shelves.get(plugin)?.values ?? new Map<string, Value>();
    this.#shelves.set(plugin, { values: values.set(key, value), bytes });
  }

  of(name: string): PrivateKeys {
    const plugin = name.toLowerCase();
    const shelf = (): Shelf | undefined => this.#shelves.get(plugin);
    return {
      get: (key) => shelf()?.values.get(key),
      keys: (prefix) => keysWith(prefix, shelf()?.values.keys() ?? []),
      bytes: () => shelf()?.bytes ?? 0,
      bytesAfter: (key, value) => this.#bytesWithout(plugin, key) + sizeOf(key, value),
      set: (key, value) => {
        this.backing?.set(key, value, plugin);
        this.put(plugin, key, value);
      },
      delete: (key) => this.#delete(plugin, key),
      clear: () => {
        if (shelf()) this.backing?.deleteAllOf(plugin);
        this.#shelves.delete(plugin);
      },
    };
  }

  *entries(): Generator<StoredEntry> {
    for (const [plugin, { values }] of this.#shelves) {
      for (const [key, value] of values) yield [key, value, plugin];
    }
  }

  #delete(plugin: string, key: string): boolean {
    const shelf = this.#shelves.get(plugin);
    if (!shelf?.values.has(key)) return false;
    this.backing?.delete(key, plugin);
    shelf.bytes = this.#bytesWithout(plugin, key);
    shelf.values.delete(key);
    if (shelf.values.size === 0) this.#shelves.delete(plugin);
    return true;
  }

  #bytesWithout(plugin: string, key: string): number {
    const shelf = this.#shelves.get(plugin);
    const value = shelf?.values.get(key);
    return (shelf?.bytes ?? 0) - (value === undefined ? 0 : sizeOf(key, value));
  }
}
