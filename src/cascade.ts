import { Refusal } from "./errors.ts";

const MAX_DEPTH = 32;

/** The sends and calls that are in progress, one inside the other. */
export class Cascade {
  /** From the first one that nests too deep until all have unwound. */
  overflowed = false;
  readonly #names: string[] = [];
  readonly #origins: string[] = [];

  get depth(): number {
    return this.#names.length;
  }

  enter(operation: "send" | "call", name: string, origin: string): void {
    if (this.depth === MAX_DEPTH) throw this.#overflow(operation, `${name} (${origin})`);
    this.#names.push(name);
    this.#origins.push(origin);
  }

  leave(): void {
    this.#names.pop();
    this.#origins.pop();
    if (this.depth === 0) this.overflowed = false;
  }

  #overflow(operation: string, last: string): Refusal {
    this.overflowed = true;
    const chain = this.#names.map((name, depth) => `${name} (${this.#origins[depth] ?? ""})`);
    return new Refusal(
      `${operation}: sends and calls nest past the depth limit of ${MAX_DEPTH}: ${[...chain, last].join(" -> ")}`,
    );
  }
}
