import { type Handler, HandlerTable } from "../../src/handler.ts";
import type { Scope } from "../../src/scope.ts";
import type { Callback } from "../callbacks.ts";
import { ffi } from "../ffi.ts";
import { perform } from "../operations.ts";
import { type Slot, types } from "./abi.ts";
import { BorrowedStrings } from "./borrowed.ts";

type Text = string | null;
type Pointer = bigint | null;

/** A missing required dependency fails the plugin, and is logged then. */
export function depend(scope: Scope, name: string, optional: boolean): boolean {
  try {
    return scope.dependency(name, optional);
  } catch {
    return false;
  }
}

/** What each function of the host's tables means, in the operations of a scope. */
export function createSlots(scope: Scope): Record<Slot, Callback> {
  const handlers = new HandlerTable<bigint>();
  const borrowed = new BorrowedStrings((key) => scope.load(key));

  const handler = (pointer: Pointer): Handler | null =>
    pointer === null
      ? null
      : handlers.get(pointer, () => ({
          run: ffi().decode(pointer, types().eventCallback) as Handler["run"],
          call() {
            ffi().call(pointer, types().unloadCallback);
          },
        }));
  const send = (event: Text, payload: Text): boolean => scope.send(event, payload);
  const off = (event: Text, callback: Pointer): unknown =>
    callback !== null &&
    perform(scope, "off", event === null ? [handler(callback)] : [event, handler(callback)]);

  return {
    send_event: send,
    register_event: (event: Text, callback: Pointer) =>
      perform(scope, "on", [event, handler(callback)]),
    unregister_event: (callback: Pointer) => off(null, callback),
    load_plugin: (name: Text) => scope.loadPlugin(name),
    unload_plugin: (name: Text) => scope.unloadPlugin(name),
    log(level: Text, message: Text) {
      scope.log(level ?? "INFO", message ?? "");
    },
    set_data: (key: Text, value: Text) => scope.store(key, value ?? ""),
    // A NULL key is refused by the scope, like any other that is not text.
    get_data: (key: string) => borrowed.value(key),
    has_data: (key: Text) => scope.has(key),
    delete_data: (key: Text) => scope.remove(key),
    set_timer: (ms: number, callback: Pointer, repeat: boolean) =>
      perform(scope, "timer", [ms, handler(callback), repeat]),
    cancel_timer: (id: number | bigint) => scope.cancel(Number(id)),

    send,
    off,
    keys: (prefix: Text) => borrowed.list(scope.keys(prefix)),
    now: () => scope.now(),
    on_unload(callback: Pointer) {
      scope.onUnload(handler(callback));
      return true;
    },
    depend: (name: Text, optional: boolean) => depend(scope, name ?? "", optional),
  };
}
