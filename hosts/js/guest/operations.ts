// Makes the `api` object of JavaScript.
import { ask, format } from "./host-calls.ts";

export { send } from "./host-calls.ts";

type Handler = (name: string, payload: unknown) => unknown;

export const FIRST = 0;
export const DEFAULT = 1;
export const LATER = 2;

export function on(event: string, handler: Handler, ...options: unknown[]): Handler {
  ask("on", event, handler, ...options);
  return handler;
}

export function provide<Provided>(name: string, fn: Provided): Provided {
  ask("provide", name, fn);
  return fn;
}

export function config(key: string, fallback?: unknown): unknown {
  return ask("config", key) ?? fallback;
}

export function onUnload(handler: () => unknown): () => unknown {
  ask("onUnload", handler);
  return handler;
}

export function log(level: string, ...message: unknown[]): void {
  if (message.length === 0) throw new TypeError("log: it takes a level and a message");
  ask("log", level, format(message));
}

function forward(operation: Parameters<typeof ask>[0]): (...args: unknown[]) => unknown {
  return (...args) => ask(operation, ...args);
}

function logAt(level: string): (...message: unknown[]) => void {
  return (...message) => {
    ask("log", level, format(message));
  };
}

export const off = forward("off");
export const stop = forward("stop");
export const call = forward("call");
export const store = forward("store");
export const load = forward("load");
export const has = forward("has");
export const remove = forward("remove");
export const keys = forward("keys");
export const timer = forward("timer");
export const cancel = forward("cancel");
export const now = forward("now");
export const manifest = forward("manifest");
export const dependency = forward("dependency");
export const loadPlugin = forward("loadPlugin");
export const unloadPlugin = forward("unloadPlugin");
export const debug = logAt("DEBUG");
export const info = logAt("INFO");
export const warn = logAt("WARN");
export const error = logAt("ERROR");
