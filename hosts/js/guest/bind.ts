// Makes JavaScript functions of the operations, for plugins and for a program that embeds a host.
import type { Binding, Operation } from "../../shared/perform.ts";

export type ApiFunction = (...args: unknown[]) => unknown;
/** What follows a wait. It gets "result" and a value, or "error" and a message or an Error. */
export type Then = (outcome: string, value: unknown) => void;

export interface HostAccess {
  readonly ask: (operation: Operation, ...args: unknown[]) => unknown;
  /** For an operation that waits. */
  readonly begin: (operation: Operation, then: Then, ...args: unknown[]) => unknown;
  readonly format: (values: unknown[]) => string;
}

/** An error that is made when a wait ends would lack the line that began it. */
export function errorFrom(origin: Error | undefined, error: Error): Error {
  if (origin?.stack) error.stack = origin.stack.replace(/^.*/, () => String(error));
  return error;
}

/** Asks as a part of an activity, or without one as a part of what the host is running. */
export function inActivity(
  ask: HostAccess["ask"],
  activity: string | undefined,
  operation: Operation,
): unknown {
  if (activity === undefined) return ask(operation);
  let outcome = {} as { result?: unknown; error?: Error };
  ask("within", activity, () => {
    try {
      outcome = { result: ask(operation) };
    } catch (error) {
      outcome = { error: error as Error };
    }
  });
  if (outcome.error) throw errorFrom(new Error(), outcome.error);
  return outcome.result;
}

export function bindOperations(
  bindings: readonly Binding[],
  { ask, begin, format }: HostAccess,
): Record<string, ApiFunction> {
  const waitFor = (operation: Operation, args: unknown[]): Promise<unknown> =>
    new Promise((resolve, reject) => {
      // These two do not fail, and there may be very many of them.
      const origin = operation === "sleep" || operation === "wait" ? undefined : new Error();
      const then: Then = (outcome, value) => {
        if (outcome === "result") resolve(operation === "sleep" ? undefined : value);
        else reject(value instanceof Error ? value : errorFrom(origin, new Error(String(value))));
      };
      begin(operation, then, ...args);
    });
  const bind = ({ operation, logsAt, returnsArgument, waits }: Binding): ApiFunction => {
    if (waits) return (...args) => waitFor(operation, args);
    if (logsAt) return (...message) => ask(operation, logsAt, format(message));
    if (returnsArgument === undefined) return (...args) => ask(operation, ...args);
    return (...args) => {
      ask(operation, ...args);
      return args[returnsArgument];
    };
  };
  return {
    ...Object.fromEntries(bindings.map((binding) => [binding.name, bind(binding)])),
    config: (key, fallback) => ask("config", key) ?? fallback,
    log: (level, ...message) => ask("log", level, format(message)),
  };
}

export function isAsync(fn: unknown): boolean {
  return Object.prototype.toString.call(fn) === "[object AsyncFunction]";
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}
