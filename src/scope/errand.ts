// One run of a plugin's code that the host does not wait for.
import type { Value } from "../base/values.ts";

/** How it has ended: as a function of `PluginFunction` would have returned, or thrown. */
export type Ending = { readonly result: unknown } | { readonly error: unknown };

/** The adapter calls `begin` when the errand's turn has come, and if that is true, `end`. */
export interface Errand {
  /** As in `the handler of "tick"`. */
  readonly description: string;
  /** Somebody's code stands still until it ends, so it must not queue behind that. */
  readonly isUrgent: boolean;
  /** The milliseconds of its own that it has left. Take off what it spends in its process. */
  left: number;
  /** False if it is no longer wanted. */
  begin(): boolean;
  /** Runs an operation that it asks for, as a part of it. */
  serve<Result>(operation: () => Result): Result;
  end(ending: Ending): void;
}

/** The ways to run a function in another process. None of them ends the errand before it returns. */
export interface Elsewhere {
  run(event: string, payload: Value, errand: Errand): void;
  call(args: readonly Value[], name: string, errand: Errand): void;
}
