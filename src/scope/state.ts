// What the operations of one plugin share.
import { Breakdown, Refusal } from "../base/errors.ts";
import { DEFAULT_PRIORITY, type PluginOptions } from "../folder/options.ts";
import type { Plugin, Version } from "../folder/plugin.ts";
import * as check from "./arguments.ts";
import { Guard } from "./guard.ts";
import type { Handler } from "./handler.ts";
import { MemoryBudget } from "./memory.ts";
import { Registrations } from "./registrations.ts";
import { Runner } from "./runner.ts";
import type { LifecycleRequests, Services } from "./services.ts";

export class ScopeState {
  readonly name: string;
  readonly options: PluginOptions;
  readonly sandboxed: boolean;
  readonly guard: Guard;
  readonly runner: Runner;
  readonly memory: MemoryBudget;
  readonly registrations = new Registrations();
  readonly unloadHandlers: Handler[] = [];
  /** The plugin's own choice for its handlers. The option `priority` comes before it. */
  declaredPriority = DEFAULT_PRIORITY;
  closed = false;

  constructor(
    readonly plugin: Plugin,
    { options, file }: Omit<Version, "sources">,
    readonly services: Services,
    readonly requests: LifecycleRequests,
  ) {
    this.name = plugin.name;
    this.options = options;
    this.sandboxed = file?.kind.sandboxed ?? false;
    this.guard = new Guard(plugin.name, options.timeout, this.fail);
    this.runner = new Runner(plugin, this.guard, services);
    this.memory = new MemoryBudget(options.memory, () => services.store.bytesOf(plugin));
  }

  assertOpen(): void {
    if (this.closed) throw new Refusal(`${this.name} has been unloaded`);
  }

  priority(operation: string, given?: unknown): number {
    const priority = given ?? this.options.priority ?? this.declaredPriority;
    return check.integer(operation, "the priority", priority);
  }

  readonly fail = (error: unknown): void => {
    if (error instanceof Breakdown && error.crashed) this.runner.crashed = true;
    if (!this.closed) this.requests.fail(this.plugin, error);
  };

  /** Fails the plugin, and returns the error for the operation that has asked for too much. */
  runOutOfMemory(operation: string): Refusal {
    const breakdown = this.memory.exceeded(false);
    this.fail(breakdown);
    return new Refusal(`${operation}: ${breakdown.message}`);
  }
}
