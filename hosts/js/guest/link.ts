// The modules of this folder run inside the isolate, where nothing of Node exists.
import type { Operation } from "../../operations.ts";
import type { WireArgument, WireReply } from "../../wire.ts";
import { printable } from "./printable.ts";
import { decodeValue, encodeValue } from "./values.ts";

type PluginFunction = (...args: unknown[]) => unknown;

export type HostLink = [
  serve: (operation: Operation, ...args: WireArgument[]) => unknown,
  format: (...values: unknown[]) => string,
  /** Without `what`, it is the function that the host is calling that has failed. */
  report: (headline: string, stack: string, what?: string) => void,
];

let serve: HostLink[0];
let formatInHost: HostLink[1];
let reportToHost: HostLink[2];

const functions = new Map<number, PluginFunction>();
const ids = new Map<PluginFunction, number>();
let lastId = 0;

export function connect(...link: HostLink): void {
  [serve, formatInHost, reportToHost] = link;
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

export function forget(json: string): void {
  for (const id of decodeValue({ json }) as number[]) {
    const fn = functions.get(id);
    if (fn) ids.delete(fn);
    functions.delete(id);
  }
}

function encode(value: unknown): WireArgument {
  return typeof value === "function"
    ? { function: idOf(value as PluginFunction) }
    : encodeValue(value);
}

export function ask(operation: Operation, ...args: unknown[]): unknown {
  const result = serve(operation, ...args.map(encode));
  if (typeof result !== "object") return result;
  const reply = result as WireReply;
  if (reply.late) throw new Error("timed out");
  if ("value" in reply) return decodeValue(reply.value);
  throw reply.badArgument ? new TypeError(reply.refused) : new Error(reply.refused);
}

/** As `console.log` does in Node. */
export function format(values: unknown[]): string {
  if (values.length === 1 && typeof values[0] === "string") return values[0];
  return formatInHost(...values.map((value) => printable(value)));
}

/** Not thrown or returned: isolated-vm would put an unhandled rejection in its place. */
function report(error: unknown, what?: string): void {
  if (error instanceof Error) reportToHost(String(error), error.stack ?? "", what);
  else reportToHost(`it threw ${format([error])}, which is no Error and has no line`, "", what);
}

function follow(result: unknown, event: string | undefined): void {
  if (!(result instanceof Promise)) return;
  result.catch((error: unknown) => {
    report(error, event === undefined ? "an on_unload function" : `the handler of "${event}"`);
  });
}

export function run(id: number, event: string, payload: string, isData: boolean): void {
  try {
    follow(functions.get(id)?.(event, isData ? decodeValue({ json: payload }) : payload), event);
  } catch (error) {
    report(error);
  }
}

/**
 * `args` is a JSON array. Without a name it is an `onUnload` function, whose result nobody wants.
 */
export function call(id: number, args: string, name?: string): string | undefined {
  try {
    const result = functions.get(id)?.(...(decodeValue({ json: args }) as unknown[]));
    if (name !== undefined) return JSON.stringify(encodeValue(result ?? null));
    follow(result, undefined);
  } catch (error) {
    report(error);
  }
  return undefined;
}
