// What the Lua and JS adapters need of a scope, which is all that a child process has of one.
import type { Guard, MemoryBudget, Scope } from "../../src/adapter.ts";
import type { Operation } from "./perform.ts";

export type SandboxMemory = Pick<MemoryBudget, "limit" | "kept" | "measureEngine" | "exceeded">;

export interface SandboxScope extends Pick<Scope, Operation | "report" | "fail"> {
  readonly guard: Pick<Guard, "remaining" | "isLate">;
  readonly memory: SandboxMemory;
}

/** A PluginInstance that can run in either process. */
export interface Sandbox {
  start(scope: SandboxScope): void;
  /** What it has written since its last line break, by log level. `dispose` prints that. */
  heldBack?(): Readonly<Record<string, string>>;
  dispose(): void;
}
