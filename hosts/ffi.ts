import type Koffi from "koffi";
import { lazy } from "../src/lazy.ts";

/** Native code and Python run on koffi's own stack, which is 2 MiB unless raised to this maximum. */
const STACK_SIZE = 16 * 1024 * 1024;

export const ffi = lazy((require) => {
  const koffi = require("koffi") as typeof Koffi;
  try {
    koffi.config({ sync_stack_size: STACK_SIZE, async_stack_size: STACK_SIZE / 8 });
  } catch {
    // Another user of koffi in this process has loaded a library, and its setting stands.
  }
  return koffi;
});

/** Text that C code may read for as long as this object is kept. */
export class CString {
  readonly address: bigint;
  readonly bytes: Buffer;

  constructor(readonly text: string) {
    this.bytes = Buffer.from(`${text}\0`);
    this.address = ffi().address(this.bytes);
  }
}
