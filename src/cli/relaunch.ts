// Starts the command again under a flag of Node.
import { spawn } from "node:child_process";
import { ownSymbols } from "../base/ffi.ts";

const F_SETFD = 2;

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
  // The console sends Ctrl-C to the child too, and it decides when to end.
  process.on("SIGINT", () => undefined);
  spawn(process.execPath, argv, { stdio: "inherit" }).on("exit", (status) => {
    process.exit(status ?? 1);
  });
}

/** Runs this command again under a Node flag that can only be given at start-up. */
export function relaunchWithFlag(flag: string): void {
  const argv = [...process.execArgv, flag, ...process.argv.slice(1)];
  if (process.platform !== "win32") replaceProcess(argv);
  runAsChild(argv);
}
