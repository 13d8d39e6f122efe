// What the operations of one plugin share.
import { Breakdown, Refusal } from "../base/errors.ts";
import { toText } from "../base/values.ts";
import type { Outcome } from "../bus/turn.ts";
import { DEFAULT_PRIORITY, type PluginOptions } from "../folder/options.ts";
import type { Plugin, Version } from "../folder/plugin.ts";
import type { Sources } from "../folder/sources.ts";
import * as check from "./arguments.ts";
import { Guard } from "./guard.ts";
import type { Handler } from "./handler.ts";
import { MemoryBudget } from "./memory.ts";
import { Registrations } from "./registrations.ts";
import { Runner } from "./runner.ts";
import type { LifecycleRequests, Services } from "./services.ts";
import { Unanswered } from "./unanswered.ts";

export type ScopeVersion = Omit<Version, "sources"> & Partial<Version>;

export class ScopeState {
  readonly name: string;
  readonly options: PluginOptions;
  readonly sandboxed: boolean;
  readonly guard: Guard;
  readonly runner: Runner;
  readonly memory: MemoryBudget;
  readonly unanswered: Unanswered;
  readonly registrations = new Registrations();
  readonly unloadHandlers: Handler[] = [];
  /** For what the host has opened for the plugin. */
  readonly closers: (() => void)[] = [];
  /** A program has none. */
  readonly sources: Sources | undefined;
  /** The plugin's own choice for its handlers. The option `priority` comes before it. */
  declaredPriority = DEFAULT_PRIORITY;
  closed = false;
  /** The first error that it has failed with. */
  failure: unknown;

  constructor(
    readonly plugin: Plugin,
    { options, file, sources }: ScopeVersion,
    readonly services: Services,
    readonly requests: LifecycleRequests,
  ) {
    this.name = plugin.name;
    this.options = options;
    this.sources = sources;
    this.sandboxed = file?.kind.sandboxed ?? false;
    this.guard = new Guard(plugin.name, options.timeout, this.fail, services.backlog.drain);
    this.unanswered = new Unanswered(options.deadline, services.timers, this.later);
    this.runner = new Runner(plugin, this.guard, this.unanswered, services);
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
    this.failure ??= error;
    if (!this.closed) this.requests.fail(this.plugin, error);
  };

  /** Runs a job once no plugin is on the call stack. What it is `holding` counts as memory. */
  readonly later = (job: () => void, holding?: Outcome): void => {
    const { backlog } = this.services;
    const bytes = holding && "value" in holding ? toText(holding.value).length : 0;
    backlog.post(() => {
      this.release(bytes);
      job();
    });
    if (!this.hold(bytes)) this.fail(this.memory.exceeded(false));
    if (!this.guard.onStack) backlog.drain();
  };

  /** Counts values that the host keeps for a wait or a call, until `release`. False if too much. */
  hold(bytes: number): boolean {
    return !this.sandboxed || bytes === 0 || this.memory.hold(bytes);
  }

  release(bytes: number): void {
    if (this.sandboxed) this.memory.release(bytes);
  }

  /** Fails the plugin, and returns the error for the operation that has asked for too much. */
  runOutOfMemory(operation: string): Refusal {
    const breakdown = this.memory.exceeded(false);
    this.fail(breakdown);
    return new Refusal(`${operation}: ${breakdown.message}`);
  }
}
