// Stops one state's code when its time or its memory is up.
import { type Scope, TIMED_OUT } from "../../src/adapter.ts";
import { type Hook, type LuaState, OUT_OF_MEMORY } from "./engine.ts";
import { raiseHere } from "./failures.ts";

/** Some 50 µs of plain code, and less than a megabyte of tables. */
const INSTRUCTIONS_PER_CHECK = 1000;

export class LuaLimits {
  readonly #scope: Scope;
  readonly #checkMemory: () => void;
  #outOfMemory = false;

  constructor(state: LuaState, scope: Scope) {
    this.#scope = scope;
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

  /** The same after an operation, where reading the clock would cost too much. */
  get quickVerdict(): string | undefined {
    return this.#outOfMemory || this.#scope.guard.isLate ? this.verdict : undefined;
  }

  checkMemory(): void {
    if (!this.#outOfMemory) this.#checkMemory();
  }

  readonly enforce: Hook = (L) => {
    this.checkMemory();
    const { verdict } = this;
    // Once the verdict is in, every instruction fails, so no pcall can carry on.
    L.setHook(this.enforce, verdict === undefined ? INSTRUCTIONS_PER_CHECK : 1);
    if (verdict !== undefined) raiseHere(L, verdict);
  };
}
