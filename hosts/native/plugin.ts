// Starts and stops a library that has the binary interface.
import { exitAtOnce, ffi, type PluginInstance } from "../../src/adapter.ts";
import type { Callback } from "../shared/c-callbacks.ts";
import { EXTENSION_SYMBOL, failureResult, type Slot } from "./abi.ts";
import { explainMissingExports } from "./diagnosis.ts";
import { Entrance } from "./entrance.ts";
import { HostTables } from "./host-tables.ts";
import { PluginInfo } from "./info.ts";
import type { Library } from "./library.ts";
import { createSession, type NativeScope, type Session } from "./session.ts";
import { createSlots, depend } from "./slots.ts";

export const EXPORTS = ["plugin_get_info", "plugin_init", "plugin_shutdown"];

export class NativePlugin implements PluginInstance {
  readonly #library: Library;
  readonly #entrance: Entrance;
  readonly #info: PluginInfo;
  #session: Session | undefined;
  #tables: HostTables | undefined;
  #phase: "prepared" | "initializing" | "running" | "over" = "prepared";
  #calledFromThread = false;
  #shuttingDown = false;

  constructor(library: Library) {
    const missing = EXPORTS.filter((name) => library.symbol(name) === undefined);
    if (missing.length > 0) {
      throw new Error(`it ${explainMissingExports(missing, library.bytes)}`);
    }
    this.#library = library;
    this.#entrance = new Entrance(library);
    this.#info = new PluginInfo(library.handle.func("void *plugin_get_info()")() as bigint | null);
  }

  start(scope: NativeScope): void {
    scope.manifest(this.#info.name, this.#info.version);
    scope.prefer(this.#info.priority);
    for (let next; (next = this.#info.takeDependency());) {
      scope.dependency(next.name, next.optional);
    }

    this.#session = createSession(scope, this.#entrance);
    const slots = createSlots(this.#session);
    this.#tables = new HostTables((slot) => this.#guard(scope, slot, slots[slot]));
    const extension = this.#library.symbol(EXTENSION_SYMBOL);
    if (extension !== undefined) ffi().encode(extension, "void *", this.#tables.extension);

    this.#phase = "initializing";
    try {
      this.#entrance.init(this.#tables.host);
    } catch (error) {
      this.#phase = "over";
      throw error;
    }
    this.#phase = "running";
    this.#loadNewDependencies(scope);
  }

  /**
   * A thread's call to the host waits for the event loop. So where plugin_shutdown may join such a
   * thread, it runs on a thread too, and leaves the event loop free.
   */
  stop(): Promise<void> | undefined {
    this.#session?.endWaits();
    if (this.#phase !== "running") return undefined;
    if (!this.#calledFromThread && !this.#library.mayHaveThreads) {
      this.#entrance.shutDown();
      return undefined;
    }
    this.#shuttingDown = true;
    return this.#entrance.shutDownOnThread().then((error) => {
      this.#shuttingDown = false;
      if (error && this.#phase !== "over") this.#session?.scope.report("plugin_shutdown", error);
    });
  }

  dispose(): void {
    this.#phase = "over";
    this.#tables?.disconnect();
    if (!this.#shuttingDown) {
      this.#library.close();
      return;
    }
    // The host has given up waiting. Node's exit would wait for that thread after all.
    process.on("exit", (status) => {
      if (this.#shuttingDown) exitAtOnce(status);
    });
  }

  #loadNewDependencies(scope: NativeScope): void {
    for (let next; (next = this.#info.takeDependency());) depend(scope, next.name, next.optional);
  }

  /** C cannot catch an error, so a call that fails is logged and returns false, 0 or NULL. */
  #guard(scope: NativeScope, slot: Slot, operation: Callback): Callback {
    const guarded = (a: never, b: never, c: never, d: never): unknown => {
      if (this.#phase === "over") return failureResult(slot);
      // With none of the plugin's code on our stack, the call comes from a thread of its own.
      if (!scope.guard.onStack) return fromThread(a, b, c, d);
      // A dependency that plugin_init has just listed is there by the time of its next call.
      if (this.#phase === "initializing") this.#loadNewDependencies(scope);
      try {
        return operation(a, b, c, d);
      } catch (error) {
        scope.report(`a call to ${slot === "request" ? String(a) : slot}`, error);
        return failureResult(slot);
      }
    };
    const fromThread = (a: never, b: never, c: never, d: never): unknown => {
      this.#calledFromThread = true;
      return scope.guard.serve(() => guarded(a, b, c, d));
    };
    return guarded;
  }
}
