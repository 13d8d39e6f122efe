import type { LibraryHandle } from "koffi";
import type { PluginInstance } from "../../src/adapter.ts";
import type { Scope } from "../../src/scope.ts";
import type { Callback } from "../callbacks.ts";
import { ffi } from "../ffi.ts";
import { EXTENSION_SYMBOL, failureResult, type Slot } from "./abi.ts";
import { HostTables } from "./host-tables.ts";
import { PluginInfo } from "./info.ts";
import { findSymbol } from "./library.ts";
import { createSlots, depend } from "./slots.ts";

const EXPORTS = ["plugin_get_info", "plugin_init", "plugin_shutdown"];

export class NativePlugin implements PluginInstance {
  readonly #library: LibraryHandle;
  readonly #info: PluginInfo;
  #tables: HostTables | undefined;
  #phase: "prepared" | "initializing" | "running" | "over" = "prepared";

  constructor(library: LibraryHandle) {
    const missing = EXPORTS.filter((name) => findSymbol(library, name) === undefined);
    if (missing.length > 0) {
      throw new Error(`it does not export ${missing.join(", ")} (in C++, exports need extern "C")`);
    }
    this.#library = library;
    this.#info = new PluginInfo(library.func("void *plugin_get_info()")() as bigint | null);
  }

  start(scope: Scope): void {
    scope.manifest(this.#info.name, this.#info.version);
    scope.priority = this.#info.priority;
    for (let next; (next = this.#info.takeDependency());)
      scope.dependency(next.name, next.optional);

    const slots = createSlots(scope);
    this.#tables = new HostTables((slot) => this.#guard(scope, slot, slots[slot]));
    const extension = findSymbol(this.#library, EXTENSION_SYMBOL);
    if (extension !== undefined) ffi().encode(extension, "void *", this.#tables.extension);

    this.#phase = "initializing";
    const succeeded =
      this.#library.func("uint8_t plugin_init(void *host)")(this.#tables.host) !== 0;
    this.#phase = succeeded ? "running" : "over";
    if (!succeeded) throw new Error("plugin_init returned false");
    this.#loadNewDependencies(scope);
  }

  stop(): void {
    if (this.#phase === "running") this.#library.func("void plugin_shutdown()")();
  }

  dispose(): void {
    this.#phase = "over";
    this.#tables?.dispose();
  }

  #loadNewDependencies(scope: Scope): void {
    for (let next; (next = this.#info.takeDependency());) depend(scope, next.name, next.optional);
  }

  /** C cannot catch an error, so a call that fails is logged and returns false, 0 or NULL. */
  #guard(scope: Scope, slot: Slot, operation: Callback): Callback {
    const guarded = (a: never, b: never, c: never): unknown => {
      if (this.#phase === "over") return failureResult(slot);
      // With none of the plugin's code on our stack, the call comes from a thread of its own.
      if (!scope.presence.onStack) return fromThread(a, b, c);
      // A dependency that plugin_init has just listed is there by the time of its next call.
      if (this.#phase === "initializing") this.#loadNewDependencies(scope);
      try {
        return operation(a, b, c);
      } catch (error) {
        scope.report(`a call to ${slot}`, error);
        return failureResult(slot);
      }
    };
    const fromThread = (a: never, b: never, c: never): unknown =>
      scope.presence.visit(() => guarded(a, b, c));
    return guarded;
  }
}
