import { Handler } from "../src/handler.ts";
import type { Scope } from "../src/scope.ts";

/** The methods of a Scope that scripts may call. */
export const OPERATIONS = [
  "on",
  "off",
  "send",
  "store",
  "load",
  "has",
  "remove",
  "keys",
  "timer",
  "cancel",
  "now",
  "log",
  "print",
  "manifest",
  "dependency",
  "onUnload",
  "loadPlugin",
  "unloadPlugin",
] as const satisfies readonly (keyof Scope)[];

export type Operation = (typeof OPERATIONS)[number];

/** Runs an operation for a script. A function that the operation does not keep is forgotten again. */
export function perform(scope: Scope, operation: Operation, args: readonly unknown[]): unknown {
  for (const argument of args) if (argument instanceof Handler) argument.hold();
  try {
    return scope[operation](args[0], args[1], args[2]);
  } finally {
    for (const argument of args) if (argument instanceof Handler) argument.release();
  }
}
