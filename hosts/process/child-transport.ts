// The host's end of a child process: messages, time limits and its end.
import { performance } from "node:perf_hooks";
import {
  Breakdown,
  formatDuration,
  meter,
  type PluginSource,
  timeLimit,
} from "../../src/adapter.ts";
import type { HostSide, Transport } from "../shared/json-engine.ts";
import { Mailbox } from "./mailbox.ts";
import { assign } from "./supervisor-pool.ts";
import type { Report } from "./supervisor.ts";

/** How long a child that can be interrupted has to give in, and how often it is told to. */
const INTERRUPT_FOR_MS = 250;
const INTERRUPT_EVERY_MS = 25;
const QUIT_WITHIN_MS = 2000;

export interface ChildKind {
  /** The module of the thread that holds the child, from hosts/. */
  readonly supervisor: string;
  readonly env?: Readonly<Record<string, string>>;
  /** Makes the child stop a handler that is out of time. Without one, it is killed. */
  readonly interrupt?: number | undefined;
}

/**
 * A plugin's child process, as if its code ran on our own stack: each request blocks, and may nest.
 */
export class ChildTransport implements Transport {
  /** Set once the child is gone. */
  ended: Breakdown | undefined;
  pid: number | undefined;
  onCrash: (error: Breakdown) => void = () => undefined;
  readonly #mailbox: Mailbox<Report, string>;
  readonly #dismiss: (inOrder: boolean) => void;
  readonly #backlog = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  #interruptedAt = -Infinity;

  constructor(
    private readonly kind: ChildKind,
    private readonly source: PluginSource,
    private readonly host: HostSide,
  ) {
    const [ours, theirs] = Mailbox.ends();
    this.#mailbox = new Mailbox(ours);
    this.#mailbox.listen(this.#note.bind(this), false);
    this.#dismiss = assign(kind.supervisor, {
      end: theirs,
      env: { ...process.env, ...kind.env },
      backlog: this.#backlog,
    });
  }

  request(message: string): string {
    const { name, options } = this.source;
    // Outside a handler the child can hang too, so every wait is on the clock.
    if (meter.plugin === name) return this.#converse(message);
    const limit = timeLimit(options.timeout, true);
    return meter.during(name, "its process", limit, () => this.#converse(message));
  }

  /** Lets the child run its exit handlers, and returns when it is gone. */
  close(): void {
    const wasWell = !this.ended;
    this.onCrash = () => undefined;
    this.#mailbox.post(JSON.stringify(["quit"]));
    this.#awaitEnd({ killed: false });
    const leftInOrder = wasWell && this.ended !== undefined;
    this.#signal("SIGKILL");
    this.#awaitEnd({ killed: true });
    this.#mailbox.close();
    this.#dismiss(leftInOrder);
  }

  #converse(message: string): string {
    if (!this.ended) this.#mailbox.post(message);
    while (!this.ended) {
      const report = this.#mailbox.take(this.#enforceTime());
      if (!report) continue;
      if (!("message" in report)) this.#note(report);
      // Requests are JSON arrays, and replies are objects.
      else if (report.message.startsWith("{")) return report.message;
      else this.#mailbox.post(this.host.request(report.message));
    }
    throw this.ended;
  }

  /** Returns how long to wait for the child now. */
  #enforceTime(): number {
    const remaining = meter.remaining();
    if (remaining > 0) return remaining;
    const { interrupt } = this.kind;
    if (interrupt === undefined || remaining < -INTERRUPT_FOR_MS) {
      const limit = formatDuration(this.source.options.timeout);
      const message = `it timed out in ${meter.board.read().activity} (the option timeout is ${limit})`;
      this.#signal("SIGKILL");
      this.#awaitEnd({ killed: true, reason: `${message}, so its process was ended by SIGKILL` });
      return 0;
    }
    if (performance.now() - this.#interruptedAt >= INTERRUPT_EVERY_MS) {
      this.#interruptedAt = performance.now();
      this.#signal(interrupt);
    }
    return INTERRUPT_EVERY_MS;
  }

  #awaitEnd({ killed, reason }: { killed: boolean; reason?: string }): void {
    let deadline = performance.now() + QUIT_WITHIN_MS;
    while (!this.ended && performance.now() < deadline) {
      const report = this.#mailbox.take(deadline - performance.now());
      if (report && "ended" in report && reason) break;
      if (report) this.#note(report);
      // A dead child's output has an end, and is worth a slow log.
      if (report && killed) deadline = performance.now() + QUIT_WITHIN_MS;
    }
    if (reason) this.#end(reason);
  }

  #note(report: Report): void {
    const { log, name } = this.source;
    if ("pid" in report) this.pid = report.pid;
    else if ("output" in report) log.write(report.level, name, report.output);
    else if ("batch" in report) {
      for (const line of report.batch) log.write(report.level, name, line);
      Atomics.sub(this.#backlog, 0, 1);
    } else if ("wake" in report) setImmediate(this.#serveThreads.bind(this));
    else if ("ended" in report) this.#end(`it crashed: its process ${report.ended}`);
  }

  #serveThreads(): void {
    try {
      if (!this.ended) this.host.wake();
    } catch (error) {
      // The crash has been reported.
      if (error !== this.ended) throw error;
    }
  }

  #end(reason: string): void {
    if (this.ended) return;
    this.ended = new Breakdown(reason, true);
    this.onCrash(this.ended);
  }

  #signal(signal: NodeJS.Signals | number): void {
    try {
      if (this.pid !== undefined && !this.ended) process.kill(this.pid, signal);
    } catch {
      // It has just ended by itself.
    }
  }
}
