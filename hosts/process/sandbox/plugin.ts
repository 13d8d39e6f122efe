// In a sandbox's process: one plugin, and the scope that it gets.
import { Breakdown, failureOf, PluginError, snakeCase, timeLimit } from "../../../src/adapter.ts";
import type { Reply } from "../../shared/operation-server.ts";
import type { Sandbox } from "../../shared/sandbox.ts";
import { ScopeProxy, valueIn } from "../scope-proxy.ts";
import type { Supplied } from "./launch.ts";
import { RemoteMemory } from "./memory.ts";
import type { Stopwatch } from "./stopwatch.ts";

/** Gets code from the host. Throws a PluginError. */
export type Ask = (request: string, ...args: (string | number | boolean)[]) => unknown;
export type Engine = (ask: Ask, memory: number) => Sandbox;

export interface Terms {
  readonly id: number;
  readonly timeout: number;
  readonly memory: number;
}

export class SandboxedPlugin {
  readonly #memory: RemoteMemory;
  readonly #sandbox: Sandbox;
  readonly #heldBack = new Map<string, string>();
  #proxy: ScopeProxy | undefined;
  #isDisposed = false;

  constructor(
    engine: Engine,
    private readonly terms: Terms,
    private readonly stopwatch: Stopwatch,
    private readonly exchange: (request: readonly unknown[]) => Reply,
  ) {
    this.#memory = new RemoteMemory(terms.memory, this.#ask.bind(this));
    this.#sandbox = engine(this.#askForCode, terms.memory);
  }

  start(name: string): void {
    this.#proxy = new ScopeProxy(this.terms.id, name, this.#operate);
    const own = { guard: this.stopwatch, memory: this.#memory, fail: this.#fail };
    const scope = { ...this.#proxy.operations, ...own };
    this.run(() => {
      // In the background, preparing has used some of its time.
      this.#ask("limits");
      this.#sandbox.start(scope);
    }, true);
  }

  /** Runs code of the plugin as one command. */
  run<Result>(code: () => Result, loading = false): Result {
    this.#memory.doubt();
    return this.stopwatch.time(timeLimit(this.terms.timeout, loading), () => {
      try {
        return code();
      } finally {
        this.#tellHeldBack();
      }
    });
  }

  dispose(): void {
    this.#isDisposed = true;
    this.#proxy?.close();
    this.#sandbox.dispose();
  }

  #tellHeldBack(): void {
    for (const [level, text] of Object.entries(this.#sandbox.heldBack?.() ?? {})) {
      if (text === (this.#heldBack.get(level) ?? "")) continue;
      this.#heldBack.set(level, text);
      this.#ask("hold_back", level, text);
    }
  }

  #send(request: readonly unknown[]): Reply {
    // The host no longer listens to it, and has printed what it had held back.
    if (this.#isDisposed) return { value: undefined };
    return this.stopwatch.waitFor(() => this.exchange(request));
  }

  #ask(...request: unknown[]): unknown {
    const reply = this.#send([this.terms.id, ...request]);
    this.#memory.note(reply.kept);
    return valueIn(reply);
  }

  readonly #askForCode: Ask = (...request) => {
    const supplied = this.#ask(...request) as Supplied;
    if ("failure" in supplied) throw new PluginError(supplied.failure);
    return supplied.found;
  };

  readonly #operate = (request: readonly unknown[]): Reply => {
    const reply = this.#send(request);
    if (!this.#memory.note(reply.kept) || "refused" in reply || this.#memory.fits()) return reply;
    const breakdown = this.#memory.exceeded(false);
    this.#fail(breakdown);
    return {
      refused: `${snakeCase(String(request[1]))}: ${breakdown.message}`,
      badArgument: false,
    };
  };

  readonly #fail = (error: unknown): void => {
    const { message, location, trace } = failureOf(error);
    if (error instanceof Breakdown) this.#ask("break_down", message, error.crashed);
    else this.#ask("fail_to_load", message, location, trace);
  };
}
