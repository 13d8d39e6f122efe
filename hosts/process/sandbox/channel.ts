// A sandbox's line to the host. It has nothing else to do, so it blocks.
import { readSync, writeSync } from "node:fs";
import { performance } from "node:perf_hooks";
import type { Channel } from "../host-connection.ts";
import { LineReader } from "../lines.ts";

const DESCRIPTOR = 3;
const LOOK_FOR_HOST_MS = 100;

const hostPid = process.ppid;
let nextLook = 0;

/** Without Node's teardown, which an engine in the middle of a call would not survive. */
function end(): never {
  process.kill(process.pid, "SIGKILL");
  process.exit(1);
}

/** For code that runs long without a word to the host. Windows ends a host's children by itself. */
export function endIfOrphaned(now = performance.now()): void {
  if (now < nextLook) return;
  nextLook = now + LOOK_FOR_HOST_MS;
  if (process.ppid !== hostPid) end();
}

/** Zero bytes at the end of the file, or an error of the system, mean that the host has gone. */
function transfer(move: () => number): number {
  try {
    return move() || end();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // The stack has overflowed, which is no reason to end.
    if (code === undefined) throw error;
    return code === "EINTR" ? 0 : end();
  }
}

export function openChannel(): Channel {
  const chunk = Buffer.allocUnsafeSlow(64 * 1024);
  const lines: string[] = [];
  const reader = new LineReader((line) => lines.push(line));
  const read = (): number => readSync(DESCRIPTOR, chunk, 0, chunk.length, null);
  return {
    send(line) {
      const bytes = Buffer.from(`${line}\n`);
      for (let sent = 0; sent < bytes.length;) {
        sent += transfer(() => writeSync(DESCRIPTOR, bytes, sent));
      }
    },
    receive() {
      while (lines.length === 0) reader.push(chunk, transfer(read));
      return lines.shift() as string;
    },
  };
}
