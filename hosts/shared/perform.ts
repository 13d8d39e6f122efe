// Runs an operation by its name, and tells adapters which ones to bind.
import {
  Handler,
  OPERATIONS,
  type Scope,
  type ScopeOperation,
  type Signature,
} from "../../src/adapter.ts";

/** What an engine's own runtime may ask of a scope. No plugin's `api` has these. */
const FOR_RUNTIMES = ["elapsed", "prefer", "print"] as const;

export type Operation = ScopeOperation | (typeof FOR_RUNTIMES)[number];

/** One function of a script's `api`. */
export interface Binding {
  readonly name: string;
  /** What it asks of the scope. */
  readonly operation: Operation;
  /** The level, for the short forms of `log`. */
  readonly logsAt: string | undefined;
  /** The position of the argument that is also its result, from 0. */
  readonly returnsArgument: number | undefined;
}

function bindingOf([name, { takes, gives, logsAt }]: [string, Signature]): Binding {
  const position = Object.values(takes).findIndex((type) => /handler|function/.test(type));
  return {
    name,
    operation: logsAt ? "log" : (name as ScopeOperation),
    logsAt,
    returnsArgument: gives === "its function" ? position : undefined,
  };
}

export const BINDINGS = Object.entries<Signature>(OPERATIONS).map(bindingOf);

/** Every method of a Scope that an engine may call for its plugin. */
export const SCOPE_OPERATIONS = [
  ...new Set([...BINDINGS.map(({ operation }) => operation), ...FOR_RUNTIMES]),
];

/** A function that the operation does not keep is forgotten again. */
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
