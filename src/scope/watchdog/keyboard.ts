// Reads the terminal while the main thread hangs.
import { closeSync, constants, openSync, readSync } from "node:fs";
import { hasFfi } from "../../base/ffi.ts";
import { waitingCharacters } from "./windows-console.ts";

const CTRL_C = 0x03;
const ESC = 0x1b;

/**
 * What has been typed and not yet read. In the console's raw mode, Ctrl-C is a key and no signal.
 */
function readKeys(): Buffer {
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

/** Whether Ctrl-C or Esc has been pressed. Keys that it has to take away go to `passOn`. */
export function asksToQuit(passOn: (keys: Buffer) => void): boolean {
  if (process.platform === "win32") {
    return hasFfi() && waitingCharacters().some((key) => key === CTRL_C || key === ESC);
  }
  const keys = readKeys();
  // An escape byte with more after it is an arrow key or the like.
  const quits = keys.includes(CTRL_C) || keys.at(-1) === ESC;
  if (quits) process.kill(process.pid, "SIGINT");
  else if (keys.length > 0) passOn(keys);
  return quits;
}
