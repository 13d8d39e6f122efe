// Makes JavaScript functions of the operations, for plugins and for a program that embeds a host.
import type { Binding, Operation } from "../../shared/perform.ts";

export type ApiFunction = (...args: unknown[]) => unknown;

export function bindOperations(
  bindings: readonly Binding[],
  ask: (operation: Operation, ...args: unknown[]) => unknown,
  format: (values: unknown[]) => string,
): Record<string, ApiFunction> {
  const bind = ({ operation, logsAt, returnsArgument }: Binding): ApiFunction => {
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
