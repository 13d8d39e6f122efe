// Runs the hook inside library calls too, since one pattern match can take years.
import type { State } from "./api.ts";

/** A step is about one character of a match. These take some 200 µs. */
const STEPS_PER_HOOK = 2 ** 15;

let stepsLeft = STEPS_PER_HOOK;

/** Only where a Lua error may be raised. */
export function spend(L: State, steps: number): void {
  if ((stepsLeft -= steps) > 0) return;
  stepsLeft = STEPS_PER_HOOK;
  L.hook?.(L);
}

/** For work that is already done. If it was long, the hook runs before the next instruction. */
export function hookAfter(L: State, steps: number): void {
  if (steps > STEPS_PER_HOOK) L.hookcount = 1;
}
