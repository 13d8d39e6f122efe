// Sees that what a plugin prints leaves its process at once, so that a crash loses none of it.
import type { LibraryHandle } from "koffi";
import { ffi, ownSymbols } from "../../../src/adapter.ts";

const STREAMS = [1, 2];
const UNBUFFERED = 4;

/** How each C runtime of Windows finds its stdout and stderr. Node's own is neither. */
const RUNTIMES: Record<string, (runtime: LibraryHandle, stream: number) => bigint> = {
  "ucrtbase.dll": (runtime, stream) => runtime.func("void *__acrt_iob_func(int)")(stream) as bigint,
  "msvcrt.dll": (runtime, stream) => {
    const fileBytes = ffi().sizeof("void *") === 8 ? 48 : 32;
    return (runtime.symbol("_iob") as bigint) + BigInt(stream * fileBytes);
  },
};

function openRuntimes(): LibraryHandle[] {
  // Elsewhere there is one, and Node has taken its buffers away.
  if (process.platform !== "win32") return [ownSymbols()];
  return Object.entries(RUNTIMES).map(([name, find]) => {
    const runtime = ffi().load(name);
    const setvbuf = runtime.func("int setvbuf(void *, void *, int, size_t)");
    for (const stream of STREAMS) setvbuf(find(runtime, stream), null, UNBUFFERED, 0);
    return runtime;
  });
}

const flushers = openRuntimes().map((runtime) => runtime.func("int fflush(void *)"));

/** For a plugin that has given its streams buffers again. */
export function flushOutput(): void {
  for (const fflush of flushers) fflush(null);
}
