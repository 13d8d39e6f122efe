// Starts the watchdog's thread.
import { Worker } from "node:worker_threads";
import { packageFile } from "../../base/lazy.ts";
import { meter } from "./meter.ts";
import type { SignalTrap } from "./signals.ts";

/** What a program that owns the process tells the watchdog. */
export interface Ownership {
  readonly log: "text" | "json";
  readonly colour: boolean;
  readonly trap: SignalTrap;
  /** Whether Ctrl-C and Esc arrive as keys on the terminal. */
  readonly keyboard: boolean;
}

export interface WatchdogData {
  readonly memory: SharedArrayBuffer;
  /**
   * The main thread's performance.now() is zero at this time of process.hrtime, in milliseconds.
   */
  readonly origin: number;
  readonly ownership: Ownership | undefined;
}

let thread: Worker | undefined;

/**
 * Starts the thread that names a hanging plugin, once for the process. Without `ownership` it
 * writes to standard error and never ends the process. Its messages are keys that it read in
 * passing.
 */
export function startWatchdog(ownership?: Ownership): Worker {
  if (thread) return thread;
  const origin = Number(process.hrtime.bigint()) / 1e6 - performance.now();
  const workerData: WatchdogData = { memory: meter.board.memory, origin, ownership };
  thread = new Worker(packageFile("dist/src/scope/watchdog/thread.js"), {
    workerData,
    execArgv: [],
  });
  thread.unref();
  return thread;
}
