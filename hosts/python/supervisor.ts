// Holds a Python child through pythonia, which starts it on import from PYTHON_BIN.
import processes, { type ChildProcess } from "node:child_process";
import { createRequire } from "node:module";
import { packageFile } from "../../src/adapter.ts";
import { onMessages } from "../process/lines.ts";
import { WAKE } from "../process/protocol.ts";
import { reportLoss, supervise, type ToHost } from "../process/supervisor.ts";

/** pythonia's own types leave out `com`, and do not compile under strict options. */
interface Pythonia {
  com: {
    proc: ChildProcess;
    register(kind: string, handler: () => void): void;
    recieve(message: unknown): void;
  };
  python: { exit(): void } & ((file: string) => Promise<{
    /** A name that ends in `$` takes keyword arguments last. */
    serve$(
      exchange: (message: string) => Promise<string>,
      keywords: { $timeout: number },
    ): Promise<void>;
  }>);
}

/** Whether the latest child talks through standard input and error, as it does on Windows. */
let usesStdio = false;

// pythonia gives its child our standard streams, and has no option for that. This thread runs
// nothing else.
const { spawn } = processes;
Object.assign(processes, {
  spawn(command: string, args: string[], { stdio }: { stdio: string | string[] }): ChildProcess {
    usesStdio = !stdio.includes("ipc");
    // Hidden, it has no console, whose Ctrl-C would end it before the host has unloaded it.
    return usesStdio
      ? spawn(command, [packageFile("hosts/python/stdio_channel.py"), ...args], {
          windowsHide: true,
        })
      : spawn(command, args, { stdio: ["ignore", "pipe", "pipe", "ipc"] });
  },
});

const require = createRequire(import.meta.url);

/**
 * The two sides take turns. Python calls the result with each of its messages, the first one empty,
 * and the call returns the host's next.
 */
function exchangeWith(mailbox: ToHost): (message: string) => Promise<string> {
  const early: string[] = [];
  let deliver: ((message: string) => void) | undefined;
  mailbox.listen((message) => {
    if (deliver) deliver(message);
    else early.push(message);
    deliver = undefined;
  });
  return (message) => {
    if (message) mailbox.post({ message });
    return new Promise((resolve) => {
      const waiting = early.shift();
      if (waiting === undefined) deliver = resolve;
      else resolve(waiting);
    });
  };
}

/** pythonia takes each chunk of standard error for whole messages, and so loses the long ones. */
function readWholeMessages({ com }: Pythonia, mailbox: ToHost): void {
  const { stderr } = com.proc;
  if (stderr?.listenerCount("data") !== 1) {
    throw new Error("pythonia no longer reads its messages from standard error");
  }
  onMessages(stderr.removeAllListeners("data"), (line) => {
    if (line.startsWith('{"r"')) com.recieve(JSON.parse(line));
    else mailbox.post({ level: "WARN", output: line });
  });
}

async function serve(pythonia: Pythonia, mailbox: ToHost): Promise<void> {
  const exchange = exchangeWith(mailbox);
  const child = await pythonia.python(packageFile("hosts/python/child.py").replaceAll("\\", "/"));
  await child.serve$(exchange, { $timeout: Infinity });
}

supervise((mailbox, { env }) => {
  process.env = env;
  Reflect.deleteProperty(require.cache, require.resolve("pythonia"));
  const pythonia = require("pythonia") as Pythonia;
  const { proc } = pythonia.com;
  if (usesStdio) readWholeMessages(pythonia, mailbox);
  pythonia.com.register("wake", () => {
    mailbox.post({ message: WAKE });
  });
  proc.on("close", () => {
    pythonia.python.exit();
  });
  serve(pythonia, mailbox).catch(reportLoss.bind(undefined, mailbox));
  return proc;
});
