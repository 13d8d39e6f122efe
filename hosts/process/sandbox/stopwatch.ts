// In a sandbox's process: the time of the commands under way, each inside the one before.
import { performance } from "node:perf_hooks";
import { LONGEST_TIMEOUT } from "../../../src/adapter.ts";
import type { Reply } from "../../shared/operation-server.ts";
import { endIfOrphaned } from "./channel.ts";

export class Stopwatch {
  /** Of the innermost command. */
  #deadline = Infinity;
  #wasLate = false;

  /** Lua's hook asks this all the time, so it is the place to notice that the host has gone. */
  remaining(): number {
    const now = performance.now();
    endIfOrphaned(now);
    return this.#deadline - now;
  }

  get isLate(): boolean {
    return performance.now() >= this.#deadline;
  }

  /** Whether the command that has just ended ran out of time. It says so once. */
  takeLateness(): boolean {
    const wasLate = this.#wasLate;
    this.#wasLate = false;
    return wasLate;
  }

  time<Result>(limit: number, command: () => Result): Result {
    const outer = this.#deadline;
    this.#deadline = performance.now() + limit;
    try {
      return command();
    } finally {
      this.#wasLate = this.isLate;
      this.#deadline = outer;
    }
  }

  /** The wait does not count. The reply says how much the host has charged for it. */
  waitFor(exchange: () => Reply): Reply {
    const own = this.#deadline - performance.now();
    const reply = exchange();
    const { left = LONGEST_TIMEOUT, late } = reply;
    // The host rounds down, and must not find that we have stopped code in good time.
    const granted = left < LONGEST_TIMEOUT ? left + 1 : Infinity;
    this.#deadline = performance.now() + Math.min(own, granted, late ? 0 : Infinity);
    return reply;
  }
}
