// Notices signals while the main thread hangs.
import { constants } from "node:os";
import { ffi, hasFfi, ownSymbols } from "../../base/ffi.ts";

// Node hands signals to the main thread's event loop, where a hanging plugin leaves them unread. So
// they also go to a second libuv loop, which never runs unless the watchdog looks into it.

const UV_SIGNAL = 16;
const UV_RUN_NOWAIT = 2;

export interface SignalTrap {
  readonly loop: bigint;
  readonly handles: readonly (readonly [signal: number, handle: bigint])[];
}

/** Call it after `process.on` for the same signals. Without koffi there is no trap. */
export function setTrap(signals: readonly NodeJS.Signals[]): SignalTrap | undefined {
  if (!hasFfi()) return undefined;
  const uv = ownSymbols();
  const allocate = (size: unknown): bigint => ffi().alloc("uint8_t", Number(size)) as bigint;
  const loop = allocate(uv.func("size_t uv_loop_size()")());
  uv.func("int uv_loop_init(void *)")(loop);
  // libuv wants a callback, and any harmless function will do: a handle that has fired is inactive.
  const callback = uv.symbol("uv_version") as bigint;
  const handles = signals.map((name) => {
    const handle = allocate(uv.func("size_t uv_handle_size(int)")(UV_SIGNAL));
    uv.func("int uv_signal_init(void *, void *)")(loop, handle);
    uv.func("int uv_signal_start_oneshot(void *, void *, int)")(
      handle,
      callback,
      constants.signals[name],
    );
    return [constants.signals[name], handle] as const;
  });
  return { loop, handles };
}

/** A signal that has arrived at any time since the trap was set. */
export function caughtSignal({ loop, handles }: SignalTrap): number | undefined {
  const uv = ownSymbols();
  uv.func("int uv_run(void *, int)")(loop, UV_RUN_NOWAIT);
  return handles.find(([, handle]) => uv.func("int uv_is_active(void *)")(handle) === 0)?.[0];
}
