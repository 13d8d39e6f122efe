// The option `memory` on wasmoon.
import { MIB } from "../../../src/adapter.ts";
import type { SandboxMemory } from "../../shared/sandbox.ts";
import type { Machine } from "./machine.ts";

/** Between two checks, making a string or growing a table can take it twice, beside the garbage. */
const HEADROOM = 3;
/** An instance's stack and static data, and then some. */
const OVERHEAD = 2 * MIB;
/** All that wasm32 can have here. */
const ADDRESS_SPACE = 2048 * MIB;

/** Lua's own `collectgarbage`, with one of these options. */
export type Collector = (option: "count" | "collect") => number;

/** Holds one state to its budget, by Lua's own count. Counting each allocation would slow it. */
export class WasmoonMemory {
  constructor(
    private readonly machine: Machine,
    private readonly collector: Collector,
    private readonly budget: SandboxMemory,
    private readonly runOut: () => void,
  ) {
    budget.measureEngine = () => {
      collector("collect");
      return this.#count();
    };
    machine.beforeGrowth = (bytes) => {
      if (bytes <= Math.min(budget.limit * HEADROOM + OVERHEAD, ADDRESS_SPACE)) return;
      runOut();
      throw budget.exceeded(true);
    };
  }

  check(): void {
    const room = this.budget.limit - this.budget.kept();
    if (this.machine.bytes.length <= room || this.#count() <= room) return;
    if (this.budget.measureEngine() > room) this.runOut();
  }

  /** With the garbage. */
  #count(): number {
    return this.collector("count") * 1024;
  }
}
