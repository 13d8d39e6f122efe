// Makes a plugin's `api`. The module that plugins import is written by ../api-module.ts.
import type { Binding } from "../../shared/perform.ts";
import { askInActivity } from "./activities.ts";
import { bindOperations } from "./bind.ts";
import { ask, format, send } from "./host-calls.ts";

function log(level: string, ...message: unknown[]): void {
  if (message.length === 0) throw new TypeError("log: it takes a level and a message");
  ask("log", level, format(message));
}

let isLoaded = false;
let onLoaded: () => void;
const loading = new Promise<void>((resolve) => (onLoaded = resolve));

/** The plugin's top level has run to its end, through all its `await`s. */
export function markLoaded(): void {
  isLoaded = true;
  onLoaded();
}

function onReady(fn: unknown): unknown {
  const run = (): unknown =>
    isLoaded ? (fn as () => unknown)() : loading.then(fn as () => unknown);
  ask("onReady", typeof fn === "function" ? run : fn);
  return fn;
}

export function createApi(bindings: readonly Binding[]): object {
  return {
    ...bindOperations(bindings, { ask, begin: ask, format }),
    send,
    onReady,
    log,
    caller: () => askInActivity("caller"),
    stop: () => askInActivity("stop"),
  };
}
