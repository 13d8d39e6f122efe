import { lazy } from "../../src/lazy.ts";
import { ffi } from "../ffi.ts";
import { failureResult, HOST_TABLE, type Slot, types } from "./abi.ts";

const TWELVE = Object.keys(HOST_TABLE).length;
/** koffi has 8,192 callbacks for the whole process, so only a few may wait to be released. */
const MAX_RETIRED = 512;

export type SlotFunction = (...args: never[]) => unknown;

function register(implement: (slot: Slot) => SlotFunction): bigint[] {
  return types().slots.map(({ slot, type }) => ffi().register(implement(slot), type));
}

const inertCallbacks = lazy(() => register((slot) => () => failureResult(slot)));

/** A call from a plugin's thread may be queued on one of these, so they outlive it by a loop turn. */
const retired: bigint[] = [];

function releaseRetired(): void {
  for (const callback of retired.splice(0)) ffi().unregister(callback);
}

/** One plugin's `PluginHost` and `PluginHostExtension`. The pointers are how we know who calls. */
export class HostTables {
  readonly host: bigint;
  readonly extension: bigint;
  readonly #callbacks: bigint[];

  constructor(implement: (slot: Slot) => SlotFunction) {
    const koffi = ffi();
    const word = koffi.sizeof("void *");
    if (retired.length > MAX_RETIRED) releaseRetired();
    this.#callbacks = register(implement);
    const extensionWords = 1 + this.#callbacks.length - TWELVE;
    // Never freed: a thread that outlives its plugin may still read it.
    const block = koffi.alloc("void *", 1 + TWELVE + extensionWords) as bigint;
    // An example in DLLPluginSystem's manual ends plugin_init without `return`, which leaves this
    // address as its result. One word into an aligned block, the low byte is never zero: true.
    this.host = block + BigInt(word);
    this.extension = this.host + BigInt(TWELVE * word);
    koffi.encode(this.extension, "size_t", extensionWords * word);
    this.#fill(this.#callbacks);
  }

  /** Later calls through the tables do nothing. */
  dispose(): void {
    this.#fill(inertCallbacks());
    if (retired.length === 0) setImmediate(releaseRetired);
    retired.push(...this.#callbacks);
  }

  #fill(callbacks: bigint[]): void {
    const koffi = ffi();
    const word = koffi.sizeof("void *");
    callbacks.forEach((callback, index) => {
      const skipSize = index < TWELVE ? 0 : 1;
      koffi.encode(this.host, (index + skipSize) * word, "void *", callback);
    });
  }
}
