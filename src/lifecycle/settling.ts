// Waits for the errands of plugins in other processes, where the host must know that they are over.
import type { Backlog } from "../bus/backlog.ts";
import type { RunningPlugin } from "./running-plugin.ts";

type Everyone = ReadonlyMap<unknown, RunningPlugin>;

/** Plugins can keep each other busy for ever. */
const MOST_ROUNDS = 1000;

/** False if nobody had any. */
function settleEach(everyone: Everyone): boolean {
  return [...everyone.values()].filter((running) => running.settle()).length > 0;
}

/** Waits for everyone's errands, and for whatever follows from them. */
export function settleAll(everyone: Everyone, backlog: Backlog): void {
  for (let round = 0; round < MOST_ROUNDS && settleEach(everyone); round++) backlog.drain();
}

export function finishErrands(running: RunningPlugin, everyone: Everyone): void {
  const { guard } = running.scope;
  running.settle();
  // An errand that is left is in a plain call to another process, which must answer first.
  const isHeldUp = (): boolean => guard.hasErrands && !guard.onStack;
  for (let round = 0; round < MOST_ROUNDS && isHeldUp() && settleEach(everyone); round++);
}
