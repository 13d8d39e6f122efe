// The tables of function pointers that a native plugin is handed.
import { ffi, lazy } from "../../src/adapter.ts";
import { type Callback, CallbackPool, type CallbackSet } from "../shared/c-callbacks.ts";
import { failureResult, HOST_TABLE, SIGNATURES, type Slot, SLOTS } from "./abi.ts";

const TWELVE = Object.keys(HOST_TABLE).length;
const RESERVE = 32;

/** Callbacks are scarce, and `send_event` is `send` with its result ignored. */
const DISTINCT: readonly Slot[] = SLOTS.filter((slot) => slot !== "send_event");
const CALLBACK_INDICES = SLOTS.map((slot) =>
  DISTINCT.indexOf(slot === "send_event" ? "send" : slot),
);

const pool = new CallbackPool(
  DISTINCT.map((slot) => SIGNATURES[slot]),
  RESERVE,
);
const inert = DISTINCT.map((slot) => () => failureResult(slot));
const inertSet = lazy(() => pool.take(inert));

/** One plugin's `PluginHost` and `PluginHostExtension`. The pointers are how we know who calls. */
export class HostTables {
  readonly host: bigint;
  readonly extension: bigint;
  readonly #inert = inertSet();
  readonly #callbacks: CallbackSet;

  constructor(implement: (slot: Slot) => Callback) {
    const koffi = ffi();
    const word = koffi.sizeof("void *");
    this.#callbacks = pool.take(DISTINCT.map(implement));
    const extensionWords = 1 + SLOTS.length - TWELVE;
    // Never freed: the loader may keep the library, and its threads and destructors read this.
    const block = koffi.alloc("void *", 1 + TWELVE + extensionWords) as bigint;
    // An example in DLLPluginSystem's manual ends plugin_init without `return`, which leaves this
    // address as its result. One word into an aligned block, the low byte is never zero: true.
    this.host = block + BigInt(word);
    this.extension = this.host + BigInt(TWELVE * word);
    koffi.encode(this.extension, "size_t", extensionWords * word);
    this.#fill(this.#callbacks);
  }

  /** Later calls through the tables do nothing. */
  disconnect(): void {
    this.#fill(this.#inert);
    pool.giveBack(this.#callbacks, inert);
  }

  #fill({ addresses }: CallbackSet): void {
    const koffi = ffi();
    const word = koffi.sizeof("void *");
    CALLBACK_INDICES.forEach((callback, index) => {
      const skipSize = index < TWELVE ? 0 : 1;
      koffi.encode(this.host, (index + skipSize) * word, "void *", addresses[callback]);
    });
  }
}
