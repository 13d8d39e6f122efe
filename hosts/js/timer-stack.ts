// Keeps isolated-vm's timer thread from overflowing its stack.
import { hasFfi, MIB, ownSymbols } from "../../src/adapter.ts";
import { roomBesideIsolate } from "./address-space.ts";

/** Address space only. It is enough for a million calls within one timeout. */
const STACK_BYTES = 256 * MIB;
/** Under a limit, there must still be room for this many threads. */
const THREADS = 64;
const USUAL_STACK_BYTES = 8 * MIB;
/** More than a pthread_attr_t takes anywhere. */
const ATTRIBUTES_BYTES = 128;

/**
 * isolated-vm keeps a timer for each call until its timeout would have passed, and a thread of its
 * own drops those that are due by recursion. In a busy host that has been suspended they are all
 * due at once, and 35,000 overflow a stack of the usual size. That size can only be raised for all
 * new threads.
 */
export function enlargeTimerStack(): void {
  const bytes = Math.min(STACK_BYTES, Math.floor(roomBesideIsolate() / THREADS / MIB) * MIB);
  if (process.platform !== "linux" || bytes <= USUAL_STACK_BYTES || !hasFfi()) return;
  const libc = ownSymbols();
  const attributes = Buffer.alloc(ATTRIBUTES_BYTES);
  libc.func("int pthread_attr_init(void *)")(attributes);
  libc.func("int pthread_attr_setstacksize(void *, size_t)")(attributes, bytes);
  libc.func("int pthread_setattr_default_np(void *)")(attributes);
}
