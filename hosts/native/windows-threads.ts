// Lists the threads of this process on Windows.
import { kernel32, lazy } from "../../src/adapter.ts";

const SNAP_THREADS = 4;
const QUERY_LIMITED_INFORMATION = 0x800;
/** THREADENTRY32, in words of 32 bits. */
const ENTRY = { words: 7, thread: 2, process: 3 };

const system = lazy(() => {
  const dll = kernel32();
  return {
    snapshot: dll.func("intptr_t __stdcall CreateToolhelp32Snapshot(uint32_t, uint32_t)"),
    first: dll.func("int __stdcall Thread32First(intptr_t, void *)"),
    next: dll.func("int __stdcall Thread32Next(intptr_t, void *)"),
    open: dll.func("intptr_t __stdcall OpenThread(uint32_t, int, uint32_t)"),
    times: dll.func("int __stdcall GetThreadTimes(intptr_t, void *, void *, void *, void *)"),
    close: dll.func("int __stdcall CloseHandle(intptr_t)"),
  };
});

/** With the time of its start, since Windows soon gives a thread's number to another. */
function identify(id: number): string {
  const { open, times, close } = system();
  const [began, unused] = [new BigUint64Array(1), new BigUint64Array(1)];
  const thread: unknown = open(QUERY_LIMITED_INFORMATION, 0, id);
  times(thread, began, unused, unused, unused);
  close(thread);
  return `${id} ${began.join()}`;
}

/** Undefined if Windows does not tell. */
export function windowsThreadIds(): string[] | undefined {
  const { snapshot, first, next, close } = system();
  const threads: unknown = snapshot(SNAP_THREADS, 0);
  const entry = new Uint32Array(ENTRY.words);
  entry[0] = entry.byteLength;
  const ids = [];
  for (let step = first; step(threads, entry) !== 0; step = next) {
    if (entry[ENTRY.process] === process.pid) ids.push(identify(entry[ENTRY.thread] ?? 0));
  }
  close(threads);
  return ids.length > 0 ? ids : undefined;
}
