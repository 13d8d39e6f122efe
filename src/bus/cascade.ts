// Limits how deep sends and calls nest.
import { Refusal } from "../base/errors.ts";

const MAX_DEPTH = 32;

/** The sends and calls that are in progress, one inside the other. */
export class Cascade {
  /** From the first one that nests too deep until all have unwound. */
  overflowed = false;
  depth = 0;
  readonly #links = Array.from({ length: MAX_DEPTH }, () => ({ name: "", origin: "" }));

  constructor(private readonly onUnwound: () => void) {}

  enter(operation: string, name: string, origin: string): void {
    const link = this.#links[this.depth];
    if (!link) throw this.#overflow(operation, `${name} (${origin})`);
    link.name = name;
    link.origin = origin;
    this.depth++;
  }

  leave(): void {
    if (--this.depth > 0) return;
    this.overflowed = false;
    this.onUnwound();
  }

  #overflow(operation: string, last: string): Refusal {
    this.overflowed = true;
    const chain = this.#links.map(({ name, origin }) => `${name} (${origin})`);
    return new Refusal(
      `${operation}: sends and calls nest past the depth limit of ${MAX_DEPTH}: ${[...chain, last].join(" -> ")}`,
    );
  }
}
