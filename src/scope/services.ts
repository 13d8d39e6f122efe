// What a scope needs from the rest of the host.
import type { Clock } from "../base/clock.ts";
import type { Log } from "../base/log.ts";
import type { Backlog } from "../bus/backlog.ts";
import type { Bus } from "../bus/bus.ts";
import type { Functions } from "../bus/functions.ts";
import type { Store } from "../bus/store.ts";
import type { Timers } from "../bus/timers.ts";
import type { Plugin } from "../folder/plugin.ts";

/** What the scopes of one host share. */
export interface Services {
  readonly backlog: Backlog;
  readonly bus: Bus;
  readonly functions: Functions;
  readonly store: Store;
  readonly timers: Timers;
  readonly clock: Clock;
  readonly log: Log;
  readonly nextTimerId: () => number;
  /** Whether `ready` has been sent, or is being sent. */
  readonly isReady: () => boolean;
}

/** What a plugin may ask of the life cycle. The first argument is the plugin that asks. */
export interface LifecycleRequests {
  depend(plugin: Plugin, reference: string, optional: boolean): boolean;
  /** As `depend`, but it neither loads that plugin nor keeps it from being unloaded. */
  lookFor(plugin: Plugin, reference: string, optional: boolean): boolean;
  load(plugin: Plugin, reference: string): boolean;
  unload(plugin: Plugin, reference: string): boolean;
  fail(plugin: Plugin, error: unknown): void;
}
