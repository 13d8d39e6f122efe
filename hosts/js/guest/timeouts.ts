// setTimeout and its kin, on the plugin's timers: they go when it is unloaded.
import { carrying } from "./activities.ts";
import { ask, report } from "./host-calls.ts";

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
    const carried = carrying(callback);
    if (repeat) return ask("timer", usable, () => carried(...args), true);
    return ask("resumeIn", usable, () => {
      try {
        return carried(...args);
      } catch (error) {
        // It is no failure of the function that has set the timeout.
        report(error, "a timer");
        return undefined;
      }
    });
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
