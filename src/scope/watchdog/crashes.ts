// Hears of a crash before the process ends, on Linux. The thread that crashed waits meanwhile.
import { readFileSync } from "node:fs";
import { constants } from "node:os";
import path from "node:path";
import { ffi, hasFfi, ownSymbols } from "../../base/ffi.ts";
import { MIB } from "../../base/limits.ts";

const FATAL = ["SIGSEGV", "SIGABRT", "SIGBUS", "SIGFPE", "SIGILL", "SIGTRAP"] as const;
const SPARE_STACK_BYTES = MIB;
const SIGACTION = { bytes: 152, flags: 136 };
const SA_SIGINFO = 0x4;
const SA_ONSTACK = 0x08000000;
const SIG_DFL = null;
const READ_WRITE = 0x3;
const READ_EXECUTE = 0x5;
const PRIVATE_ANONYMOUS = 0x22;
const WORDS_SEARCHED = 8192;
/** Unlike sigaction, this leaves Node its handler of SIGSEGV, which WebAssembly needs. */
const NODE_REGISTER = "_ZN4node21RegisterSignalHandlerEiPFviP9siginfo_tPvEb";
/** A plugin's private copy, or Python. */
const FOREIGN_CODE = /^(?:\.plugbus-\d+-[\da-f-]{36}-|(?=libpython))(.+?)(?: \(deleted\))?$/;

export interface Crash {
  readonly signal: string;
  readonly onMainThread: boolean;
  /** For another thread: the plugin's library that it was in, if any. */
  readonly library: string | undefined;
}

/** On the main thread: a stack to handle a crash on, since its own may be what has overflowed. */
export function addSpareStack(): bigint | undefined {
  if (process.platform !== "linux" || !hasFfi() || ffi().sizeof("void *") !== 8) return undefined;
  const start = ffi().alloc("uint8_t", SPARE_STACK_BYTES) as bigint;
  const description = new BigUint64Array([start, 0n, BigInt(SPARE_STACK_BYTES)]);
  ownSymbols().func("int sigaltstack(void *, void *)")(description, null);
  return start;
}

/** The first library of a plugin that the stack above `address` has a return address into. */
function libraryOnStack(address: bigint): string | undefined {
  const mappings = readFileSync("/proc/self/maps", "utf8")
    .trim()
    .split("\n")
    .map((line) => {
      const [, from, to, rights, file] = /^(\w+)-(\w+) (\S+) \S+ \S+ \S+ *(.*)/.exec(line) ?? [];
      const library = FOREIGN_CODE.exec(path.basename(file ?? ""))?.[1];
      return { from: BigInt(`0x${from ?? ""}`), to: BigInt(`0x${to ?? ""}`), rights, library };
    });
  const code = mappings.filter(({ rights, library }) => library && rights?.includes("x"));
  const stackEnd = mappings.find(({ from, to }) => from <= address && address < to)?.to ?? address;
  const count = Math.min(Number(stackEnd - address) / 8, WORDS_SEARCHED);
  for (const word of ffi().decode(address, "uint64_t", count) as BigUint64Array) {
    const found = code.find(({ from, to }) => from <= word && word < to);
    if (found) return found.library;
  }
  return undefined;
}

/**
 * A forked child inherits the handler, but not the thread that serves it, and would wait for ever.
 * No library function tells the two apart, so these few instructions do.
 */
function onlyInThisProcess(handler: bigint): bigint {
  if (process.arch !== "x64") return handler;
  const own = ownSymbols();
  const bytesOf = (value: Int32Array | BigUint64Array): Uint8Array => new Uint8Array(value.buffer);
  const jumpTo = (to: bigint): number[] => [
    0x48,
    0xb8,
    ...bytesOf(BigUint64Array.of(to)),
    0xff,
    0xe0,
  ];
  const code = Buffer.from([
    ...[0xb8, 39, 0, 0, 0, 0x0f, 0x05], // eax = getpid()
    ...[0x3d, ...bytesOf(Int32Array.of(process.pid))], // compare it to ours
    ...[0x75, 12, ...jumpTo(handler)], // if equal, go on to the handler
    ...[0x31, 0xf6, ...jumpTo(own.symbol("signal") as bigint)], // else signal(number, SIG_DFL)
  ]);
  const mmap = own.func("void *mmap(void *, size_t, int, int, int, long)");
  const page = mmap(null, code.length, READ_WRITE, PRIVATE_ANONYMOUS, -1, 0) as bigint;
  own.func("void *memcpy(void *, void *, size_t)")(page, code, code.length);
  const refused =
    own.func("int mprotect(void *, size_t, int)")(page, code.length, READ_EXECUTE) !== 0;
  return refused ? handler : page;
}

/**
 * On a thread whose event loop runs, where koffi brings the call. After `onCrash` the process ends
 * by the same signal.
 */
export async function trapCrashes(
  spareStack: bigint,
  onCrash: (crash: Crash) => void,
): Promise<void> {
  const [koffi, own] = [ffi(), ownSymbols()];
  const sigaction = own.func("int sigaction(int, void *, void *)");
  const register = own.func(NODE_REGISTER, "void", ["int", "void *", "bool"]);
  // Looked up now, since a crash in a library's constructor leaves the loader locked.
  const setHandler = own.func("void *signal(int, void *)");
  const resetTerminal = own.func("int uv_tty_reset_mode()");
  const handle = (number: number, _info: bigint, context: bigint): void => {
    try {
      const onMainThread = context > spareStack && context - spareStack < SPARE_STACK_BYTES;
      const signal = FATAL.find((name) => constants.signals[name] === number) ?? "";
      onCrash({
        signal,
        onMainThread,
        library: onMainThread ? undefined : libraryOnStack(context),
      });
    } finally {
      resetTerminal();
      setHandler(number, SIG_DFL);
      process.kill(process.pid, number);
    }
  };
  const type = koffi.pointer(koffi.proto("void", ["int", "void *", "void *"]));
  const handler = onlyInThisProcess(koffi.register(handle, type));
  for (const signal of FATAL.map((name) => constants.signals[name])) {
    register(signal, handler, false);
    const action = Buffer.alloc(SIGACTION.bytes);
    sigaction(signal, null, action);
    const flags = action.readInt32LE(SIGACTION.flags);
    action.writeInt32LE(flags | SA_SIGINFO | SA_ONSTACK, SIGACTION.flags);
    sigaction(signal, action, null);
  }
  // koffi keeps the memory of its first call between threads. In a crash, malloc may be locked.
  await new Promise((resolve) => {
    own.func("int getpid()").async(resolve);
  });
}

export function releaseCrashes(): void {
  const setHandler = ownSymbols().func("void *signal(int, void *)");
  for (const name of FATAL) setHandler(constants.signals[name], SIG_DFL);
}
