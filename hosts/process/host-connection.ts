// In a child that is a Node: obeys the host's commands, and makes requests meanwhile.
import { Breakdown, failureOf } from "../../src/adapter.ts";
import type { Answer } from "../shared/json-engine.ts";
import type { Reply } from "../shared/operation-server.ts";
import { LONGEST_MESSAGE } from "./lines.ts";
import { PROTOCOL_VERSION, WAKE } from "./protocol.ts";

export interface Channel {
  send(line: string): void;
  /** Blocks until the next line has come. */
  receive(): string;
}

export type Commands = Readonly<Record<string, (...args: never[]) => unknown>>;

const SERVE_THREADS = JSON.stringify(["serve_threads"]);

export class HostConnection {
  readonly #commands: Commands;
  /** The host's commands that we have yet to answer. We may speak only while it waits for one. */
  #unanswered = 0;

  /** `complete` may add to each answer. */
  constructor(
    private readonly channel: Channel,
    commands: Commands,
    private readonly complete: (answer: Answer) => Answer,
  ) {
    this.#commands = { hello: () => PROTOCOL_VERSION, serve_threads: () => undefined, ...commands };
  }

  obey(line: string): void {
    const [command, ...args] = JSON.parse(line) as [string, ...never[]];
    this.#unanswered++;
    try {
      const run = this.#commands[command];
      if (!run) throw new Error(`there is no command "${command}"`);
      const value = run(...args);
      if (value instanceof Promise) void value.then(this.#answer.bind(this, {}));
      else this.#answer({ value });
    } catch (error) {
      const failure = failureOf(error);
      this.#answer(error instanceof Breakdown ? { failure, crashed: error.crashed } : { failure });
    }
  }

  /** Sends a request and returns its reply. */
  ask(request: readonly unknown[]): Reply {
    const line = JSON.stringify(request);
    // The host would end the process, and a group's other plugins with it.
    if (line.length * 3 > LONGEST_MESSAGE && Buffer.byteLength(line) > LONGEST_MESSAGE) {
      return { refused: "the arguments are too large to leave the process", badArgument: true };
    }
    return JSON.parse(
      this.#unanswered > 0 ? this.#exchange(line) : this.#fromThread(line),
    ) as Reply;
  }

  #answer(answer: Answer): void {
    this.#unanswered--;
    this.channel.send(JSON.stringify(this.complete(answer)));
  }

  /** Commands are JSON arrays, and replies are objects. */
  #exchange(request: string): string {
    this.channel.send(request);
    for (;;) {
      const line = this.channel.receive();
      if (line.startsWith("{")) return line;
      this.obey(line);
    }
  }

  /** The host is not listening, so ask it to, and obey what it sends until it does. */
  #fromThread(request: string): string {
    this.channel.send(WAKE);
    while (this.#unanswered === 0) {
      const line = this.channel.receive();
      if (line !== SERVE_THREADS) {
        this.obey(line);
        continue;
      }
      this.#unanswered++;
      const reply = this.#exchange(request);
      this.#answer({});
      return reply;
    }
    // The host is waiting for a plugin_shutdown that runs on a thread.
    return this.#exchange(request);
  }
}
