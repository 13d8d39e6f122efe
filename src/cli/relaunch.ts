// Starts the command again under a flag of Node.
import { spawn } from "node:child_process";
import { constants } from "node:os";
import { hasFfi, ownSymbols } from "../base/ffi.ts";
import { END_SIGNALS } from "./signals.ts";

const F_SETFD = 2;
const WINDOWS = process.platform === "win32";

/** Keeps the process id, so signals, job control and supervisors see one process. */
function replaceProcess(argv: string[]): void {
  const libc = ownSymbols();
  const fcntl = libc.func("int fcntl(int fd, int command, ...)");
  // Node marks the standard streams close-on-exec.
  for (const stream of [0, 1, 2]) fcntl(stream, F_SETFD, "int", 0);
  const execv = libc.func("int execv(const char *file, const char **argv)");
  execv(process.execPath, [process.execPath, ...argv, null]);
}

function runAsChild(argv: string[]): void {
  const child = spawn(process.execPath, argv, { stdio: "inherit" });
  // The child decides when to end. A Windows console tells it too, and there `kill` is no request.
  for (const signal of END_SIGNALS) process.on(signal, () => WINDOWS || child.kill(signal));
  child.on("exit", (status, signal) => {
    process.exit(signal ? 128 + constants.signals[signal] : status);
  });
}

/** Runs this command again under a Node flag that can only be given at start-up. */
export function relaunchWithFlag(flag: string): void {
  const argv = [...process.execArgv, flag, ...process.argv.slice(1)];
  if (!WINDOWS && hasFfi()) replaceProcess(argv);
  runAsChild(argv);
}
