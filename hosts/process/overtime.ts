// Decides what becomes of a child whose command is out of time.
import { performance } from "node:perf_hooks";
import type { Child } from "./child.ts";

const INTERRUPT_EVERY_MS = 25;

export interface Manners {
  /** Milliseconds past its limit in which the child may stop the code itself. Then it is killed. */
  readonly grace: number;
  /** A signal that tells it to. */
  readonly interrupt?: number | undefined;
}

export class Overtime {
  #interruptedAt = -Infinity;

  constructor(
    private readonly child: Child,
    private readonly manners: Manners,
  ) {}

  /** How long to wait before asking again. At 0 the child is to be killed. */
  patience(remaining: number): number {
    const { grace, interrupt } = this.manners;
    if (remaining <= -grace) return 0;
    if (interrupt === undefined) return remaining + grace;
    if (remaining > 0) return remaining;
    if (performance.now() - this.#interruptedAt >= INTERRUPT_EVERY_MS) {
      this.#interruptedAt = performance.now();
      this.child.signal(interrupt);
    }
    return INTERRUPT_EVERY_MS;
  }
}
