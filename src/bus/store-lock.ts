// Keeps the store's file locked, whatever a plugin does with it.
import { closeSync, openSync } from "node:fs";
import { hasFfi, ownSymbols } from "../base/ffi.ts";

// https://www.sqlite.org/fileformat.html#the_lock_byte_page
const SQLITE_LOCKS = { start: 0x40000000n, length: 512n };
/** SQLite never locks it. */
const FIRST_BYTE = { start: 0n, length: 1n };
const F_OFD_SETLK = 37;
const F_WRLCK = 1n;
const MAP_SHARED = 1;
const MADV_DONTFORK = 10;

/**
 * A process loses SQLite's locks on a file when it closes any descriptor of it, as a plugin does that
 * makes a copy. This puts a lock in their place that belongs to one opening of the file. Call it
 * while SQLite holds the file in exclusive mode, in which it never looks at its locks again.
 *
 * Returns the undo, or false if another process was quicker.
 */
export function holdLock(file: string): (() => void) | false {
  // Without koffi, no plugin in this process can open a file.
  if (process.platform !== "linux" || !process.arch.endsWith("64") || !hasFfi()) {
    return () => undefined;
  }
  const c = ownSymbols();
  const fcntl = c.func("int fcntl(int, int, ...)");
  const descriptor = openSync(file, "r+");
  const lock = ({ start, length }: typeof FIRST_BYTE): boolean =>
    fcntl(descriptor, F_OFD_SETLK, "void *", BigInt64Array.of(F_WRLCK, start, length, 0n)) === 0;
  // Where the file system has no such locks, SQLite's stay, and so the descriptor must.
  if (!lock(FIRST_BYTE)) return closeSync.bind(undefined, descriptor);
  closeSync(openSync(file, "r"));
  if (!lock(SQLITE_LOCKS)) {
    closeSync(descriptor);
    return false;
  }
  // A mapping keeps the lock in place of the descriptor, which a forked child would inherit, and
  // hold after a killed host.
  const mmap = c.func("intptr_t mmap(void *, size_t, int, int, int, long)");
  const page = mmap(null, 1, 0, MAP_SHARED, descriptor, 0) as number | bigint;
  if (page === -1) return closeSync.bind(undefined, descriptor);
  c.func("int madvise(intptr_t, size_t, int)")(page, 1, MADV_DONTFORK);
  closeSync(descriptor);
  return () => void c.func("int munmap(intptr_t, size_t)")(page, 1);
}
