// setTimeout and its kin, on the plugin's timers: they go when it is unloaded.
import { ask } from "./host-calls.ts";

type Start = (
  callback: (...args: unknown[]) => unknown,
  delay?: unknown,
  ...args: unknown[]
) => unknown;

function starter(name: string, repeat: boolean): Start {
  return (callback, delay, ...args) => {
    if (typeof callback !== "function") {
      throw new TypeError(`${name}: the callback must be a function`);
    }
    const milliseconds = Number(delay);
    const usable = Number.isFinite(milliseconds) && milliseconds > 0 ? milliseconds : 0;
    return ask("timer", usable, () => callback(...args), repeat);
  };
}

function clear(id: unknown): void {
  if (typeof id === "number" && id > 0) ask("cancel", id);
}

export const timeouts = {
  setTimeout: starter("setTimeout", false),
  setInterval: starter("setInterval", true),
  clearTimeout: clear,
  clearInterval: clear,
  queueMicrotask(callback: () => void): void {
    void Promise.resolve().then(callback);
  },
};
