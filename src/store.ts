/** The one map that all plugins share. */
export class Store {
  readonly #values = new Map<string, string>();

  set(key: string, value: string): void {
    this.#values.set(key, value);
  }

  get(key: string): string | undefined {
    return this.#values.get(key);
  }

  delete(key: string): boolean {
    return this.#values.delete(key);
  }

  /** Sorted, so that the result does not depend on which plugin wrote first. */
  keys(prefix: string): string[] {
    return [...this.#values.keys()].filter((key) => key.startsWith(prefix)).sort();
  }
}
