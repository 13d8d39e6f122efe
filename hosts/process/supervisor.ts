// What the supervisors share. A supervisor is a thread that holds one child process, so that the host's main
// thread can block on the child and still learn at once that it has died.
import type { ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { parentPort } from "node:worker_threads";
import { type Level, messageOf } from "../../src/adapter.ts";
import { Mailbox, type MailboxEnd } from "./mailbox.ts";

/** What a supervisor tells the host. The host's own letters are messages for the child. */
export type Report =
  | { readonly pid: number }
  | { readonly message: string }
  | { readonly wake: true }
  | { readonly level: Level; readonly output: string }
  | { readonly ended: string };

/** A dying child's last words may still be in the pipe, which a child of its own may hold open. */
const LAST_WORDS_MS = 20;

/** A supervisor holds one child at a time. */
export interface Assignment {
  readonly end: MailboxEnd;
  readonly env: NodeJS.ProcessEnv;
}

export type ToHost = Mailbox<string, Report>;

export function reportLoss(mailbox: ToHost, error: unknown): void {
  mailbox.post({ ended: `was lost (${messageOf(error)})` });
}

function logLines(input: Readable | null, level: Level, mailbox: ToHost): void {
  if (!input) return;
  const lines = createInterface({ input, crlfDelay: Infinity });
  lines.on("line", (output) => {
    mailbox.post({ level, output });
  });
  // A pipe that breaks means that the child has died, which is reported with its cause.
  lines.on("error", () => undefined);
}

function watch(child: ChildProcess, mailbox: ToHost): void {
  logLines(child.stdout, "INFO", mailbox);
  // On Windows, pythonia talks through standard error.
  if (child.stderr?.listenerCount("data") === 0) logLines(child.stderr, "WARN", mailbox);
  if (child.pid !== undefined) mailbox.post({ pid: child.pid });
  child.on("error", (error) => {
    // Otherwise it is a write to a child that has died, whose exit says more.
    if (child.pid === undefined) mailbox.post({ ended: `could not start (${error.message})` });
  });
  child.on("exit", (status, signal) => {
    const report = (): void => {
      mailbox.post({
        ended: signal ? `was ended by ${signal}` : `exited with status ${String(status)}`,
      });
    };
    child.on("close", report);
    setTimeout(report, LAST_WORDS_MS);
  });
}

/** Makes this thread a supervisor. `start` starts a child, and joins its messages to the mailbox. */
export function supervise(start: (mailbox: ToHost) => ChildProcess): void {
  let mailbox: ToHost | undefined;
  parentPort?.on("message", ({ end, env }: Assignment) => {
    process.env = env;
    mailbox = new Mailbox(end);
    watch(start(mailbox), mailbox);
  });
  process.on("uncaughtException", (error) => {
    if (mailbox) reportLoss(mailbox, error);
  });
}
