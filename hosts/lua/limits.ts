import { TIMED_OUT } from "../../src/errors.ts";
import type { Scope } from "../../src/scope.ts";
import { currentLocation } from "./failures.ts";
import { fengari, type State } from "./fengari.ts";
import { LuaMemory } from "./memory.ts";
import { pushText } from "./text.ts";

/** About 50 µs of work, and less than a megabyte of tables. */
const INSTRUCTIONS_PER_CHECK = 1000;
/** After the memory has run out, there must still be room for the error message. */
const SMALL_STRING = 4096;
const OUT_OF_MEMORY = "not enough memory";

/** Stops one state's code when its time or its memory is up. */
export class LuaLimits {
  readonly #scope: Scope;
  readonly #memory: LuaMemory;
  #outOfMemory = false;

  constructor(state: State, scope: Scope) {
    this.#scope = scope;
    this.#memory = new LuaMemory(state, scope.memory);
    // Coroutines inherit the hook.
    this.#hookEvery(state, INSTRUCTIONS_PER_CHECK);
  }

  /** Why the running code must stop, if it must. */
  get verdict(): string | undefined {
    if (this.#outOfMemory) return OUT_OF_MEMORY;
    return this.#scope.guard.remaining() > 0 ? undefined : TIMED_OUT;
  }

  /** Throws before a string is made that does not fit. */
  readonly beforeString = (bytes: number): void => {
    if (this.#outOfMemory ? bytes < SMALL_STRING : this.#memory.allowsString(bytes)) return;
    this.#runOut();
    throw new Error(OUT_OF_MEMORY);
  };

  /** For after the host has put tables into the state, which takes no instructions. */
  checkMemory(): void {
    if (!this.#outOfMemory && !this.#memory.isWithinBudget()) this.#runOut();
  }

  #runOut(): void {
    this.#outOfMemory = true;
    this.#scope.fail(this.#scope.memory.exceeded(true));
  }

  #hookEvery(L: State, instructions: number): void {
    const { lua } = fengari();
    lua.lua_sethook(L, this.#hook, lua.LUA_MASKCOUNT, instructions);
  }

  readonly #hook = (L: State): void => {
    this.checkMemory();
    const { verdict } = this;
    // Once the verdict is in, every instruction fails, so no pcall can carry on.
    this.#hookEvery(L, verdict === undefined ? INSTRUCTIONS_PER_CHECK : 1);
    if (verdict === undefined) return;
    const location = currentLocation(L);
    pushText(L, location ? `${location}: ${verdict}` : verdict);
    fengari().lua.lua_error(L);
  };
}
