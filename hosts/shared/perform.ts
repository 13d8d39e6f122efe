// Runs an operation by its name.
import { Handler, type Scope } from "../../src/adapter.ts";

/** The methods of a Scope that an engine may call for its plugin. */
export const OPERATIONS = [
  "on",
  "off",
  "send",
  "stop",
  "provide",
  "call",
  "config",
  "store",
  "load",
  "has",
  "remove",
  "keys",
  "timer",
  "cancel",
  "now",
  "elapsed",
  "prefer",
  "log",
  "print",
  "manifest",
  "dependency",
  "onUnload",
  "loadPlugin",
  "unloadPlugin",
] as const satisfies readonly (keyof Scope)[];

export type Operation = (typeof OPERATIONS)[number];

/**
 * Runs an operation for a script. A function that the operation does not keep is forgotten again.
 */
export function perform(
  scope: Pick<Scope, Operation>,
  operation: Operation,
  args: readonly unknown[],
): unknown {
  for (const argument of args) if (argument instanceof Handler) argument.hold();
  try {
    const methods: Record<Operation, (...args: unknown[]) => unknown> = scope;
    return methods[operation](...args);
  } finally {
    for (const argument of args) if (argument instanceof Handler) argument.release();
  }
}
