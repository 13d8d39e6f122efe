// Reads the terminal while the main thread hangs.
import { closeSync, constants, openSync, readSync } from "node:fs";

const CTRL_C = 0x03;
const ESC = 0x1b;

/**
 * What has been typed and not yet read. In the console's raw mode, Ctrl-C is a key and no signal.
 */
export function readKeys(): Buffer {
  const keys = Buffer.alloc(4096);
  let terminal;
  try {
    terminal = openSync("/dev/tty", constants.O_RDONLY | constants.O_NONBLOCK);
    return keys.subarray(0, readSync(terminal, keys));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (terminal !== undefined) closeSync(terminal);
  }
}

/** An escape byte with more after it is an arrow key or the like. */
export function asksToQuit(keys: Buffer): boolean {
  return keys.includes(CTRL_C) || keys.at(-1) === ESC;
}
