// Holds a Python child through pythonia, which starts it on import from PYTHON_BIN.
import processes, { type ChildProcess } from "node:child_process";
import { createRequire } from "node:module";
import { packageFile } from "../../src/adapter.ts";
import { mailbox, supervise } from "../process/supervisor.ts";

/** pythonia's own types leave out `com`, and do not compile under strict options. */
interface Pythonia {
  com: { proc: ChildProcess; register(kind: string, handler: () => void): void };
  python(file: string): Promise<{
    /** A name that ends in `$` takes keyword arguments last. */
    serve$(
      exchange: (message: string) => Promise<string>,
      keywords: { $timeout: number },
    ): Promise<void>;
  }>;
}

// pythonia gives its child our standard streams, and has no option for that. This thread runs
// nothing else.
if (process.platform !== "win32") {
  const { spawn } = processes;
  const withPipes = (command: string, args: string[]): ChildProcess =>
    spawn(command, args, { stdio: ["ignore", "pipe", "pipe", "ipc"] });
  Object.assign(processes, { spawn: withPipes });
}

const pythonia = createRequire(import.meta.url)("pythonia") as Pythonia;
supervise(pythonia.com.proc);
pythonia.com.register("wake", () => {
  mailbox.post({ wake: true });
});

// The two sides take turns. Python calls `exchange` with each of its messages, the first one empty,
// and the call returns the host's next.
const early: string[] = [];
let deliver: ((message: string) => void) | undefined;

mailbox.listen((message) => {
  if (deliver) deliver(message);
  else early.push(message);
  deliver = undefined;
});

function exchange(message: string): Promise<string> {
  if (message) mailbox.post({ message });
  return new Promise((resolve) => {
    const waiting = early.shift();
    if (waiting === undefined) deliver = resolve;
    else resolve(waiting);
  });
}

const child = await pythonia.python(packageFile("hosts/python/child.py").replaceAll("\\", "/"));
await child.serve$(exchange, { $timeout: Infinity });
