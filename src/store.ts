import type { Value } from "./values.ts";

/** Where a durable store keeps its values. A write that throws has changed nothing. */
export interface Backing {
  readAll(): Iterable<[string, Value]>;
  set(key: string, value: Value): void;
  delete(key: string): void;
  close(): void;
}

/** The one map that all plugins share. Reads never touch the backing. */
export class Store {
  readonly #values: Map<string, Value>;
  readonly #backing: Backing | undefined;

  constructor(backing?: Backing) {
    this.#backing = backing;
    this.#values = new Map(backing?.readAll());
  }

  set(key: string, value: Value): void {
    this.#backing?.set(key, value);
    this.#values.set(key, value);
  }

  get(key: string): Value | undefined {
    return this.#values.get(key);
  }

  delete(key: string): boolean {
    if (this.#values.has(key)) this.#backing?.delete(key);
    return this.#values.delete(key);
  }

  /** Sorted, so that the result does not depend on which plugin wrote first. */
  keys(prefix: string): string[] {
    return [...this.#values.keys()].filter((key) => key.startsWith(prefix)).sort();
  }

  close(): void {
    this.#backing?.close();
  }
}
