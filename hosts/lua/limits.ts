// Stops one state's code when its time or its memory is up.
import { TIMED_OUT } from "../../src/adapter.ts";
import type { SandboxScope } from "../shared/sandbox.ts";
import { type Hook, type LuaState, type LuaThread, OUT_OF_MEMORY } from "./engine.ts";
import { raiseHere } from "./failures.ts";

/** Some 50 µs of plain code, and less than a megabyte of tables. */
const INSTRUCTIONS_PER_CHECK = 1000;

export class LuaLimits {
  readonly #scope: SandboxScope;
  readonly #state: LuaState;
  #checkMemory: (() => void) | undefined;
  #outOfMemory = false;

  constructor(state: LuaState, scope: SandboxScope) {
    this.#state = state;
    this.#scope = scope;
  }

  /** Once the sandbox stands. */
  begin(): void {
    const [state, scope] = [this.#state, this.#scope];
    this.#checkMemory = state.limitMemory(scope.memory, () => {
      this.#outOfMemory = true;
      scope.fail(scope.memory.exceeded(true));
    });
    state.main.setHook(this.enforce, INSTRUCTIONS_PER_CHECK);
  }

  /** Why the running code must stop, if it must. */
  get verdict(): string | undefined {
    if (this.#outOfMemory) return OUT_OF_MEMORY;
    return this.#scope.guard.remaining() > 0 ? undefined : TIMED_OUT;
  }

  checkMemory(): void {
    if (!this.#outOfMemory) this.#checkMemory?.();
  }

  /** After an operation: a loop may spend so long in the host that it seldom meets the hook. */
  enforceIfLate(L: LuaThread): void {
    // Reading the clock each time would cost too much.
    const verdict = this.#outOfMemory || this.#scope.guard.isLate ? this.verdict : undefined;
    if (verdict !== undefined) raiseHere(L, verdict);
  }

  readonly enforce: Hook = (L) => {
    this.checkMemory();
    const { verdict } = this;
    // Once the verdict is in, every instruction fails, so no pcall can carry on.
    L.setHook(this.enforce, verdict === undefined ? INSTRUCTIONS_PER_CHECK : 1);
    if (verdict !== undefined) raiseHere(L, verdict);
  };
}
