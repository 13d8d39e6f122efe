// In a sandbox's process: the option `memory`, for its engine together with what the host keeps.
import { Breakdown } from "../../../src/adapter.ts";
import type { SandboxMemory } from "../../shared/sandbox.ts";

/** The share of the limit by which a figure may be out of date. */
const TOLERANCE = 1 / 16;

/** The host holds what it keeps to the limit too, but cannot measure an engine in here. */
export class RemoteMemory implements SandboxMemory {
  measureEngine = (): number => 0;
  #kept = 0;
  #isStale = false;
  #engineBytes = 0;
  #keptAtLastMeasure = 0;

  constructor(
    readonly limit: number,
    private readonly ask: (request: "limits" | "describe_memory") => unknown,
  ) {}

  kept(): number {
    if (this.#isStale && this.#kept > this.limit * TOLERANCE) this.ask("limits");
    return this.#kept;
  }

  exceeded(crashed: boolean): Breakdown {
    return new Breakdown(this.ask("describe_memory") as string, crashed);
  }

  /** Between two commands, the host may have let go of something. */
  doubt(): void {
    this.#isStale = true;
  }

  /** Takes the figure of a reply. True if it has grown. */
  note(kept = this.#kept): boolean {
    const hasGrown = kept > this.#kept;
    this.#kept = kept;
    this.#isStale = false;
    return hasGrown;
  }

  /** Measuring takes long, so it is done only where it may matter. */
  fits(): boolean {
    const hasGrownMuch = this.#kept - this.#keptAtLastMeasure > this.limit * TOLERANCE;
    if (hasGrownMuch || this.#kept + this.#engineBytes > this.limit) {
      this.#engineBytes = this.measureEngine();
      this.#keptAtLastMeasure = this.#kept;
    }
    return this.#kept + this.#engineBytes <= this.limit;
  }
}
