// An operation, as the writers of stubs see it.
import {
  OPERATIONS,
  type ParameterType,
  type ResultType,
  type Signature,
} from "../../src/scope/operations/table.ts";

export interface Parameter {
  readonly name: string;
  readonly type: ParameterType;
  readonly optional: boolean;
  readonly rest: boolean;
}

export interface Declaration {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly gives: ResultType;
  readonly help: string;
  readonly waits: boolean;
  readonly onlyFor: Signature["onlyFor"];
}

/** Writes the declarations of one file. */
export interface Dialect {
  /** What the file has if it declares the operation by hand. */
  declares(name: string): RegExp;
  write(declaration: Declaration): string;
  /** Lua and JS plugins have operations that the others lack. */
  readonly isForSandbox: boolean;
  /** Between two declarations. */
  readonly gap: string;
}

export function declarations(table: Record<string, Signature> = OPERATIONS): Declaration[] {
  return Object.entries(table).map(([name, { takes, gives, help, waits, onlyFor }]) => ({
    name,
    gives,
    help,
    waits: waits ?? false,
    onlyFor,
    parameters: Object.entries(takes).map(([key, type]) => ({
      name: key.replace(/\W/g, ""),
      type,
      optional: key.endsWith("?"),
      rest: key.startsWith("..."),
    })),
  }));
}
