// The way to C: koffi, and the process's own symbols.
import type Koffi from "koffi";
import { lazy } from "./lazy.ts";

/**
 * Native code and Python run on koffi's own stack, which is 2 MiB unless raised to this maximum.
 */
const STACK_SIZE = 16 * 1024 * 1024;

/** The handle by which a process on Windows means itself. */
const THIS_PROCESS = -1;

export const ffi = lazy((require) => {
  const koffi = require("koffi") as typeof Koffi;
  try {
    koffi.config({ sync_stack_size: STACK_SIZE, async_stack_size: STACK_SIZE / 8 });
  } catch {
    // Another user of koffi in this process has loaded a library, and its setting stands.
  }
  return koffi;
});

/** False where koffi has no binary. What can do without it asks first. */
export function hasFfi(): boolean {
  try {
    ffi();
    return true;
  } catch {
    return false;
  }
}

/** The symbols of the process itself: the C library's and libuv's. */
export const ownSymbols = lazy(() => ffi().load(null));

/** The system's own functions on Windows. */
export const kernel32 = lazy(() => ffi().load("kernel32.dll"));

/** Ends the process without exit handlers, which may be what is stuck. It works from any thread. */
export function exitAtOnce(status: number): void {
  if (!hasFfi()) process.kill(process.pid, "SIGKILL");
  else if (process.platform !== "win32") ownSymbols().func("void _exit(int)")(status);
  else kernel32().func("int __stdcall TerminateProcess(intptr_t, int)")(THIS_PROCESS, status);
}

/** Text that C code may read for as long as this object is kept. */
export class CString {
  readonly address: bigint;
  readonly bytes: Buffer;

  constructor(readonly text: string) {
    this.bytes = Buffer.from(`${text}\0`);
    this.address = ffi().address(this.bytes);
  }
}
