// Translates each function of the host's tables into an operation.
import {
  ArgumentError,
  Data,
  Foreign,
  messageOf,
  parseJson,
  parseValue,
  type Scope,
  toJson,
  toText,
  toValue,
} from "../../src/adapter.ts";
import type { Callback } from "../shared/c-callbacks.ts";
import { type Operation, perform } from "../shared/perform.ts";
import { INHERITED_PRIORITY, type Slot } from "./abi.ts";
import { BorrowedStrings } from "./borrowed.ts";
import { Callee } from "./callee.ts";
import type { Entrance } from "./entrance.ts";

/** The part of a scope that also exists in a child process. */
export type NativeScope = Pick<Scope, Operation | "name" | "guard" | "report">;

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

function parseArguments(json: Text): unknown[] {
  const list = json ? parseJson(json) : [];
  if (Array.isArray(list)) return list.map(toValue);
  const got = list instanceof Foreign ? list.description : (json ?? "").slice(0, 60);
  throw new ArgumentError(`call: the arguments must be a JSON array, but got ${got}`);
}

/** What each function of the host's tables means, in the operations of a scope. */
export function createSlots(scope: NativeScope, entrance: Entrance): Record<Slot, Callback> {
  const callee = new Callee(entrance);
  const borrowed = new BorrowedStrings((key) => {
    const value = scope.load(key);
    return value === undefined ? undefined : toText(value);
  });
  let callError: string | undefined;

  const data = (json: Text): unknown => parseValue(json ?? "null");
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
      const given = priority === INHERITED_PRIORITY ? undefined : priority;
      perform(scope, "on", [event, callee.handler(callback), given, once]);
      return true;
    },
    stop() {
      scope.stop();
      return true;
    },
    send_data: (event: Text, json: Text) => scope.send(event, data(json)),
    store_data: (key: Text, json: Text) => scope.store(key, data(json)),
    is_data: (key: Text) => (key === null ? callee.payloadIsData : scope.load(key) instanceof Data),
    provide(name: Text, callback: Pointer) {
      perform(scope, "provide", [name, callee.handler(callback)]);
      return true;
    },
    finish(json: Text, text: Text, error: Text) {
      callee.finishWith(error === null ? { value: text ?? data(json) } : { error });
      return true;
    },
    call(name: Text, args: Text) {
      try {
        const result = scope.call(name, ...parseArguments(args));
        callError = undefined;
        return borrowed.latest("result", toJson(result));
      } catch (error) {
        callError = messageOf(error);
        throw error;
      }
    },
    call_error: () => (callError === undefined ? null : borrowed.latest("error", callError)),
    bind: (fn: Pointer, context: Pointer, drop: Pointer) =>
      fn === null ? null : callee.bind(fn, context, drop),
    config(key: Text) {
      const text = scope.config(key);
      return text === undefined ? null : borrowed.latest(`config ${text}`, text);
    },
  };
}
