// One instance of a plugin, from the start of its loading to the end of its unloading.
import type { Ending, PluginInstance } from "../adapter.ts";
import { endsWithin } from "../base/clock.ts";
import { describe, PluginError, summarize } from "../base/errors.ts";
import { timeLimit } from "../scope/guard.ts";
import type { Log } from "../base/log.ts";
import type { Version } from "../folder/plugin.ts";
import type { Prepared } from "./compiler.ts";
import type { Scope } from "../scope/scope.ts";
import { meter } from "../scope/watchdog/meter.ts";
import { watchForCrashes } from "../scope/watchdog/watchdog.ts";

/**
 * Whether an error is an earlier one again, now with the line of the plugin that it came through.
 */
function addsPlace(error: unknown, earlier: unknown): boolean {
  return error instanceof PluginError && error.message.endsWith(summarize(earlier));
}

export class RunningPlugin {
  readonly version: Version;
  /** It is bound to go, though it may still be on the call stack. */
  leaving = false;
  /** It goes for a newer version. */
  isReplaced = false;
  failure: { error: unknown } | undefined;
  /** What to do once it has gone. */
  readonly afterwards: (() => void)[] = [];
  readonly #instance: PluginInstance;

  constructor(
    { version, instance }: Prepared,
    readonly scope: Scope,
    private readonly log: Log,
    /** What to do if its loading fails. */
    readonly ifItFails?: () => void,
  ) {
    this.version = version;
    this.#instance = instance;
    scope.guard.interruptSignal = instance.interruptSignal ?? 0;
  }

  /** In bytes, where it is known. */
  memory(): number | undefined {
    const { memory } = this.scope;
    if (!this.version.file?.kind.sandboxed) return this.#instance.memory?.();
    return (this.#instance.memory?.() ?? memory.measureEngine()) + memory.kept();
  }

  /** Runs the plugin's top level, and throws what that does. */
  begin(): void {
    if (!this.version.file?.kind.sandboxed) watchForCrashes();
    this.scope.guard.run(
      "loading",
      "",
      this.#instance.start.bind(this.#instance, this.scope),
      true,
    );
  }

  /** The same without waiting, if the instance is made for that. False if it is not. */
  beginInBackground(ended: (ending: Ending) => void): boolean {
    const { startErrand } = this.#instance;
    startErrand?.(this.scope, this.scope.loadingErrand(ended));
    return startErrand !== undefined;
  }

  /** Waits for its errands. False if it had none. */
  settle(): boolean {
    return this.#instance.settle?.() ?? false;
  }

  /** The first reason stands. */
  noteFailure(error: unknown): void {
    if (!this.failure || addsPlace(error, this.failure.error)) this.failure = { error };
  }

  /**
   * Gives the plugin its last turns and frees it. `ended` is called at once, unless it has threads
   * to join.
   */
  end(ended: () => void): void {
    const { scope } = this;
    scope.guard.hold();
    scope.takeLeave();
    const stopping = this.#lastTurn(() => this.#instance.stop?.());
    scope.guard.leave();
    const free = (): void => {
      scope.close();
      this.#lastTurn(this.#instance.dispose.bind(this.#instance));
      ended();
    };
    if (!stopping) {
      free();
      return;
    }
    void endsWithin(stopping, timeLimit(this.version.options.timeout)).then((inTime) => {
      if (!inTime) {
        this.log.error(
          `${scope.name} hangs in its shutdown: it is past its timeout, and is left behind`,
        );
      }
      free();
    });
  }

  /** Nothing that goes wrong here may keep the plugin from going. */
  #lastTurn<Result>(action: () => Result): Result | undefined {
    const { name, guard } = this.scope;
    const limit = timeLimit(this.version.options.timeout);
    try {
      return meter.during(name, "its shutdown", limit, action, guard.interruptSignal);
    } catch (error) {
      this.log.error(`${name} failed while unloading: ${describe(error)}`);
      return undefined;
    }
  }
}
