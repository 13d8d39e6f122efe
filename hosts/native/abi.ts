// The binary interface, as api/plugin_api.h declares it.
import { ffi, lazy } from "../../src/adapter.ts";
import type { Signature } from "../shared/c-callbacks.ts";

export const ABI_VERSION = 1;
export const MAX_DEPENDENCIES = 128;
export const DEPENDENCY_OPTIONAL = 1;
const INHERITED_PRIORITY = -(2 ** 31);
/** A pointer variable that a plugin may export, for the host to fill in. */
export const EXTENSION_SYMBOL = "plugin_host_extension";

/** `PluginHost`, in order. These twelve never change. */
export const HOST_TABLE = {
  send_event: ["void", "str", "str"],
  register_event: ["void", "str", "void *"],
  unregister_event: ["void", "void *"],
  load_plugin: ["bool", "str"],
  unload_plugin: ["bool", "str"],
  log: ["void", "str", "str"],
  set_data: ["bool", "str", "str"],
  get_data: ["void *", "str"],
  has_data: ["bool", "str"],
  delete_data: ["bool", "str"],
  set_timer: ["uint64_t", "uint32_t", "void *", "bool"],
  cancel_timer: ["bool", "uint64_t"],
} as const satisfies Record<string, Signature>;

/** `PluginHostExtension` after its size, in order. It only ever grows at the end. */
const EXTENSION_TABLE = {
  send: ["bool", "str", "str"],
  off: ["bool", "str", "void *"],
  keys: ["void *", "str"],
  now: ["int64_t"],
  on_unload: ["bool", "void *"],
  depend: ["bool", "str", "bool"],
  subscribe: ["bool", "str", "void *", "int32_t", "bool"],
  stop: ["bool"],
  send_data: ["bool", "str", "str"],
  store_data: ["bool", "str", "str"],
  is_data: ["bool", "str"],
  provide: ["bool", "str", "void *"],
  finish: ["bool", "str", "str", "str"],
  call: ["void *", "str", "str"],
  call_error: ["void *"],
  config: ["void *", "str"],
  bind: ["void *", "void *", "void *", "void *"],
  request: ["int64_t", "str", "void *"],
} as const satisfies Record<string, Signature>;

export const SIGNATURES = { ...HOST_TABLE, ...EXTENSION_TABLE };
export type Slot = keyof typeof SIGNATURES;
export const SLOTS = Object.keys(SIGNATURES) as Slot[];

/** `PluginRequest`. Each operation reads the fields that it needs. */
export interface Request {
  readonly name: string | null;
  readonly text: string | null;
  readonly number: number | bigint;
  readonly handler: bigint | null;
  readonly bytes: bigint | null;
  readonly size: number | bigint;
  readonly reply: bigint | null;
  readonly context: bigint | null;
  readonly drop: bigint | null;
}

/** Undefined where the plugin asks for the priority of its other handlers. */
export function priorityOf(given: number | bigint): number | undefined {
  return given === INHERITED_PRIORITY ? undefined : Number(given);
}

/** What a slot returns for a call that fails. */
export function failureResult(slot: Slot): false | 0 | null {
  const [result] = SIGNATURES[slot];
  if (result === "bool") return false;
  return result === "void *" ? null : 0;
}

export const types = lazy(() => {
  const koffi = ffi();
  const dependency = koffi.struct({ name: "str", type: "uint8_t" });
  const head = { name: "str", version: "str", abi_version: "uint32_t", priority: "int8_t" };
  const info = koffi.struct({ ...head, dependencies: koffi.array(dependency, MAX_DEPENDENCIES) });
  return {
    dependency,
    info,
    infoHead: koffi.struct(head),
    request: koffi.struct({
      name: "str",
      text: "str",
      number: "int64_t",
      handler: "void *",
      bytes: "void *",
      size: "size_t",
      reply: "void *",
      context: "void *",
      drop: "void *",
    }),
    eventCallback: koffi.proto("void", ["str", "str"]),
    boundCallback: koffi.proto("void", ["void *", "str", "str"]),
    dropCallback: koffi.proto("void", ["void *"]),
    unloadCallback: koffi.proto("void", []),
  };
});
