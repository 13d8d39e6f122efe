// Makes a plugin's `api`. The module that plugins import is written by ../api-module.ts.
import type { Binding } from "../../shared/perform.ts";
import { askInActivity } from "./activities.ts";
import { bindOperations } from "./bind.ts";
import { ask, format, send } from "./host-calls.ts";

function log(level: string, ...message: unknown[]): void {
  if (message.length === 0) throw new TypeError("log: it takes a level and a message");
  ask("log", level, format(message));
}

export function createApi(bindings: readonly Binding[]): object {
  return {
    ...bindOperations(bindings, { ask, begin: ask, format }),
    send,
    log,
    caller: () => askInActivity("caller"),
    stop: () => askInActivity("stop"),
  };
}
