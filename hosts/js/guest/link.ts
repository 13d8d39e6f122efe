// The modules of this folder run inside the isolate, where nothing of Node exists.
import type { Operation } from "../../operations.ts";
import type { WireArgument, WireReply } from "../../wire.ts";
import { printable } from "./printable.ts";

type PluginFunction = (...args: unknown[]) => unknown;

export type HostLink = [
  serve: (operation: Operation, ...args: WireArgument[]) => unknown,
  format: (...values: unknown[]) => string,
  report: (what: string, failure: string) => void,
];

let serve: HostLink[0];
let formatInHost: HostLink[1];
let report: HostLink[2];

const functions = new Map<number, PluginFunction>();
const ids = new Map<PluginFunction, number>();
let lastId = 0;

export function connect(...link: HostLink): void {
  [serve, formatInHost, report] = link;
}

function idOf(fn: PluginFunction): number {
  let id = ids.get(fn);
  if (id === undefined) {
    id = ++lastId;
    ids.set(fn, id);
    functions.set(id, fn);
  }
  return id;
}

export function forget(id: number): void {
  const fn = functions.get(id);
  if (fn) ids.delete(fn);
  functions.delete(id);
}

function encodeScalar(value: unknown): WireArgument {
  if (value === undefined || value === null) return value;
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean")
    return value;
  return { foreign: typeof value };
}

function encode(value: unknown): WireArgument {
  if (typeof value === "function") return { function: idOf(value as PluginFunction) };
  if (typeof value !== "object" || value === null) return encodeScalar(value);
  const fields = Object.entries(value).map(([key, field]) => [key, encodeScalar(field)] as const);
  return { fields: Object.fromEntries(fields) };
}

export function ask(
  operation: Operation,
  first?: unknown,
  second?: unknown,
  third?: unknown,
): unknown {
  const result = serve(operation, encode(first), encode(second), encode(third));
  if (typeof result !== "object") return result;
  const reply = result as WireReply;
  if ("value" in reply) return reply.value;
  throw reply.badArgument ? new TypeError(reply.refused) : new Error(reply.refused);
}

/** As `console.log` does in Node. */
export function format(values: unknown[]): string {
  if (values.length === 1 && typeof values[0] === "string") return values[0];
  return formatInHost(...values.map((value) => printable(value)));
}

/** The headline and the stack, as JSON. */
function describe(error: unknown): string {
  const isError = error instanceof Error;
  return JSON.stringify(isError ? [String(error), error.stack ?? ""] : [format([error]), ""]);
}

/** Runs a function of the plugin. Returns its failure, if it has one. */
export function run(id: number, event?: string, payload?: string): string | undefined {
  const fn = functions.get(id);
  try {
    const result = event === undefined ? fn?.() : fn?.(event, payload);
    if (result instanceof Promise) {
      const what = event === undefined ? "an on_unload function" : `the handler of "${event}"`;
      result.catch((error: unknown) => {
        report(what, describe(error));
      });
    }
    return undefined;
  } catch (error) {
    return describe(error);
  }
}
