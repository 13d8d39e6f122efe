// The signals that ask a command to end.

/** On Windows they are Ctrl-C, Ctrl-Break and the closing of the console. */
export const END_SIGNALS = [
  "SIGINT",
  process.platform === "win32" ? "SIGBREAK" : "SIGTERM",
  "SIGHUP",
] as const;
