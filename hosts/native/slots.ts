// Translates each function of the host's tables into an operation.
import { Data, type Value } from "../../src/adapter.ts";
import type { Callback } from "../shared/c-callbacks.ts";
import { perform } from "../shared/perform.ts";
import { priorityOf, type Slot } from "./abi.ts";
import { createRequestSlot } from "./requests.ts";
import type { NativeScope, Session } from "./session.ts";

type Text = string | null;
type Pointer = bigint | null;

/** A missing required dependency fails the plugin, and is logged then. */
export function depend(scope: NativeScope, name: string, optional: boolean): boolean {
  try {
    return scope.dependency(name, optional);
  } catch {
    return false;
  }
}

/** Bytes as a whole value come as base64, which is no JSON. */
function comesAsJson(value: Value | undefined): boolean {
  return value instanceof Data && value.bytes !== true;
}

/** What each function of the host's tables means, in the operations of a scope. */
export function createSlots(session: Session): Record<Slot, Callback> {
  const { scope, callee, reader, borrowed, calls } = session;
  const send = (event: Text, payload: Text): boolean => scope.send(event, payload ?? "");
  const off = (event: Text, callback: Pointer): unknown => {
    const handler = callee.handler(callback);
    return handler !== null && perform(scope, "off", event === null ? [handler] : [event, handler]);
  };

  return {
    send_event: send,
    register_event: (event: Text, callback: Pointer) =>
      perform(scope, "on", [event, callee.handler(callback)]),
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
      perform(scope, "timer", [ms, callee.handler(callback), repeat]),
    cancel_timer: (id: number | bigint) => scope.cancel(Number(id)),

    send,
    off,
    keys: (prefix: Text) => borrowed.list(scope.keys(prefix)),
    now: () => scope.now(),
    on_unload(callback: Pointer) {
      scope.onUnload(callee.handler(callback));
      return true;
    },
    depend: (name: Text, optional: boolean) => depend(scope, name ?? "", optional),
    subscribe(event: Text, callback: Pointer, priority: number, once: boolean) {
      perform(scope, "on", [event, callee.handler(callback), priorityOf(priority), once]);
      return true;
    },
    stop() {
      scope.stop();
      return true;
    },
    send_data: (event: Text, json: Text) => scope.send(event, reader.value(json)),
    store_data: (key: Text, json: Text) => scope.store(key, reader.value(json)),
    is_data: (key: Text) => comesAsJson(key === null ? callee.payload : scope.load(key)),
    provide(name: Text, callback: Pointer) {
      perform(scope, "provide", [name, callee.handler(callback)]);
      return true;
    },
    finish(json: Text, text: Text, error: Text) {
      if (error !== null) callee.finishWith({ error });
      else callee.finishWith({ value: text ?? reader.value(json, callee.call?.original) });
      return true;
    },
    call: (name: Text, args: Text) => calls.make("call", name, args),
    call_error: () => calls.error(),
    bind: (fn: Pointer, context: Pointer, drop: Pointer) =>
      fn === null ? null : callee.bind(fn, context, drop),
    config(key: Text) {
      const text = scope.config(key);
      return text === undefined ? null : borrowed.latest(`config ${text}`, text);
    },
    request: createRequestSlot(session),
  };
}
