// The one door through which hosts/ sees the core: what an adapter is, and all that it may use.
import type { HostOptions, PluginOptions } from "./folder/options.ts";
import type { HostFolder } from "./folder/host-folder.ts";
import type { PluginKind } from "./folder/kind.ts";
import type { Log } from "./base/log.ts";
import type { Errand } from "./scope/errand.ts";
import type { Scope } from "./scope/scope.ts";
import type { Sources } from "./folder/sources.ts";

/**
 * Runs the plugins of one language. An adapter only translates: the rules live in the Scope.
 * Loading is synchronous, because a plugin can load another in the middle of a handler.
 */
export interface Adapter extends PluginKind {
  /** Compiles a plugin without running it. The first call starts the engine. Throws on failure. */
  prepare(source: PluginSource): PluginInstance;

  /** For `plugbus check`: the engine and its version. Throws if it cannot be had. */
  describeEngine?(folder: HostFolder, options: HostOptions): string;

  /** Called when the host closes, after every plugin has been disposed. */
  close?(log: Log): void;
}

export interface PluginSource {
  readonly name: string;
  /** Absolute path of the file to run. */
  readonly file: string;
  readonly folder: HostFolder;
  /** Read the plugin's files through this, helpers too: reloading depends on it. */
  readonly sources: Sources;
  readonly options: PluginOptions;
  readonly hostOptions: HostOptions;
  readonly log: Log;
  /** Nobody waits for it to load, so an adapter may leave all the work to `startErrand`. */
  readonly inBackground: boolean;
}

export interface PluginInstance {
  /** For an engine that cannot watch `scope.guard.remaining()` itself: sent when the time is up. */
  readonly interruptSignal?: number | undefined;
  /** Runs the plugin's top level. Throws on failure, a PluginError where the place is known. */
  start(scope: Scope): void;
  /** For a plugin that was prepared `inBackground`, in place of `start`. It must end the errand. */
  readonly startErrand?: ((scope: Scope, errand: Errand) => void) | undefined;
  /**
   * For one that has errands: waits until those are done that it has now, for about its timeout at
   * most. False if there were none.
   */
  settle?(): boolean;
  /**
   * The plugin's last turn: its handlers are gone, but its scope still works. It returns
   * a promise only if the event loop has to run meanwhile.
   */
  stop?(): Promise<void> | undefined;
  /** For `stats`: its bytes in memory, where they are known. */
  memory?(): number | undefined;
  /** Frees the instance, started or not. None of its code is on the call stack. */
  dispose(): void;
}

export { type ByteMask, fromBase64, isMask, toBase64 } from "./base/bytes.ts";
export { CacheEntry, cacheFolder } from "./base/cache.ts";
export { LONGEST_TIMEOUT } from "./base/clock.ts";
export {
  ArgumentError,
  Breakdown,
  CANNOT_WAIT,
  type Failure,
  failureOf,
  LateLoadError,
  messageOf,
  PluginError,
  Refusal,
  summarize,
  TIMED_OUT,
} from "./base/errors.ts";
export { CString, exitAtOnce, ffi, hasFfi, kernel32, ownSymbols } from "./base/ffi.ts";
export { Fifo } from "./base/fifo.ts";
export { contains, list, stat } from "./base/files.ts";
export { lazy, packageFile, versionOf } from "./base/lazy.ts";
export { MAX_NESTING, MIB, THREAD_LIMITS, VALUE_LIMIT } from "./base/limits.ts";
export { isNormalData } from "./base/normal-json.ts";
export { keepOutputBlocking } from "./base/log-format.ts";
export type { Level, Log } from "./base/log.ts";
export { isAlive } from "./base/processes.ts";
export { runScript } from "./base/scripts.ts";
export { isSnapshotHarmless, NO_SNAPSHOT } from "./base/snapshot.ts";
export { nearest } from "./base/suggest.ts";
export { decodeAs } from "./base/text.ts";
export { startThread } from "./base/threads.ts";
export {
  Data,
  Foreign,
  isObject,
  listOf,
  parseJson,
  parseValue,
  toJson,
  TOO_DEEP,
  TOO_LARGE,
  toText,
  toValue,
  type Value,
} from "./base/values.ts";
export type { Outcome } from "./bus/turn.ts";
export type { HostFolder } from "./folder/host-folder.ts";
export type { HostOptions, Prototype } from "./folder/options.ts";
export type { Sources } from "./folder/sources.ts";
export { isIsolated } from "./folder/trust.ts";
export type { Ending, Errand } from "./scope/errand.ts";
export { formatDuration, Guard, timeLimit } from "./scope/guard.ts";
export { Handler, HandlerTable, type PluginFunction } from "./scope/handler.ts";
export type { MemoryBudget } from "./scope/memory.ts";
export {
  OPERATIONS,
  type ScopeOperation,
  type Signature,
  snakeCase,
} from "./scope/operations/table.ts";
export type { Scope } from "./scope/scope.ts";
export { meter } from "./scope/watchdog/meter.ts";

/** Where a debugger inside the host talks to the user. There is one under `run --debug`. */
export interface DebugConsole {
  write(text: string): void;
  /** The whole host waits for it. Undefined at the end of input. */
  readLine(): string | undefined;
}
