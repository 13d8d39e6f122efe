// One command to a child, from its sending to its answer, and the time that it has.
import { performance } from "node:perf_hooks";
import { type Breakdown, type Errand, meter, type PluginSource } from "../../src/adapter.ts";
import type { Answer, HostSide, Message } from "../shared/json-engine.ts";

/** A plugin in a child process. */
export interface Member {
  readonly id: number;
  readonly source: Pick<PluginSource, "name" | "options" | "log">;
  readonly host: HostSide;
  /** For a sandbox: the bytes that the host keeps for it. */
  readonly kept: number | undefined;
  onCrash(error: Breakdown): void;
}

export class Command {
  /** Whose turn it is. The reply to a `held` one waits for something else. */
  state: "running" | "served" | "held" = "running";
  /** The reply, once a held one has it. */
  reply: string | undefined;
  outcome: Answer | Breakdown | undefined;
  #since = 0;
  #idleSince = 0;

  /** Without an errand the host blocks on it, and keeps its time on the meter. */
  constructor(
    readonly member: Member,
    readonly compose: () => Message,
    readonly errand?: Errand,
    /** If it returns a message, that is sent next as a part of the same command. */
    readonly onEnd?: (outcome: Answer | Breakdown) => Message | undefined,
  ) {}

  get description(): string {
    return this.errand?.description ?? meter.board.read().activity;
  }

  /** In milliseconds. For a running one it counts only once we know that no message has come. */
  get remaining(): number {
    if (!this.errand) return meter.remaining();
    return this.errand.left - (this.state === "running" ? performance.now() - this.#since : 0);
  }

  /** The child has the word. */
  run(): void {
    this.state = "running";
    if (!this.errand) return;
    this.#since = performance.now();
    this.#idleSince = performance.nodeTiming.idleTime;
  }

  /**
   * The child has spoken. Its message may have lain there while the host was busy, so only the time
   * counts in which the host was listening: in its event loop, or `blocked` on the child.
   */
  pause(blocked: number): void {
    this.state = "served";
    if (this.errand) {
      this.errand.left -= performance.nodeTiming.idleTime - this.#idleSince + blocked;
    }
  }
}
