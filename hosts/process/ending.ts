// Puts the end of a process into words.

/** Windows has no signals: a process that crashes ends with the number of its exception. */
const EXCEPTIONS: Record<number, string> = {
  0x80000003: "a breakpoint",
  0xc0000005: "an access violation",
  0xc000001d: "an illegal instruction",
  0xc0000094: "a division by zero",
  0xc00000fd: "a stack overflow",
  0xc000013a: "Ctrl-C",
  0xc0000374: "a corrupted heap",
  0xc0000409: "an abort",
  0xe06d7363: "a C++ exception",
};

export function describeEnding(status: number | null, signal: string | null): string {
  if (status === null) return `was ended by ${String(signal)}`;
  const exception = EXCEPTIONS[status];
  return exception === undefined
    ? `exited with status ${status}`
    : `was ended by ${exception} (0x${status.toString(16).toUpperCase()})`;
}
