// The isolate's end of the calls to and from the host. Nothing of Node exists in this folder.
import type { ByteMask } from "../../../src/adapter.ts";
import type { Operation } from "../../shared/perform.ts";
import type { Encoded, Reply } from "../../shared/operation-server.ts";
import { isAsync, isThenable } from "./bind.ts";
import { printable } from "./printable.ts";
import { type Base64, bounded, decodeValue, encodeValue } from "./values.ts";

type PluginFunction = (...args: unknown[]) => unknown;

export type HostCalls = [
  serve: (operation: Operation, ...args: Encoded[]) => unknown,
  /** The short way for text. No reply means true. */
  send: (event: string, payload: string) => Reply | undefined,
  format: (...values: unknown[]) => string,
  /** `what` has failed: a text, the id of a deferred call, or else the function that is called. */
  report: (headline: string, stack: string, what?: string | number) => void,
  toBase64: Base64["encode"],
  fromBase64: Base64["decode"],
];

let serve: HostCalls[0];
let sendText: HostCalls[1];
let formatInHost: HostCalls[2];
let reportToHost: HostCalls[3];
let toBase64: HostCalls[4];
let fromBase64: HostCalls[5];

const base64: Base64 = {
  // A view would cross with all of its buffer.
  encode: (bytes) =>
    toBase64(bytes.length < bytes.buffer.byteLength ? new Uint8Array(bytes) : bytes),
  decode: (text) => fromBase64(text),
};
const { parse, stringify } = JSON;

/** For what the host passes as plain arguments, which cross sooner than an object. */
function decodeData(json: string, mask?: string): unknown {
  return decodeValue({ json, bytes: mask && (parse(mask) as ByteMask) }, base64);
}

const functions = new Map<number, PluginFunction>();
const ids = new Map<PluginFunction, number>();
let lastId = 0;

/** For activities.ts. `inherited` is the running callback's, from the code that registered it. */
export const running: { isFollowing?: true; inherited?: string | undefined } = {};

export function connect(...calls: HostCalls): void {
  [serve, sendText, formatInHost, reportToHost, toBase64, fromBase64] = calls;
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
  for (const id of decodeData(json) as number[]) {
    const fn = functions.get(id);
    if (fn) ids.delete(fn);
    functions.delete(id);
  }
}

function encode(value: unknown): Encoded {
  return typeof value === "function"
    ? { function: idOf(value as PluginFunction) }
    : encodeValue(value, base64);
}

function unwrap(reply: Reply): unknown {
  if (reply.late) throw new Error("timed out");
  if ("value" in reply) return decodeValue(reply.value, base64);
  throw reply.badArgument ? new TypeError(reply.refused) : new Error(reply.refused);
}

export function ask(operation: Operation, ...args: unknown[]): unknown {
  const result = serve(operation, ...args.map(encode));
  return typeof result === "object" ? unwrap(result as Reply) : result;
}

export function send(event: unknown, payload: unknown = ""): unknown {
  if (typeof event !== "string" || typeof payload !== "string") return ask("send", event, payload);
  const reply = sendText(bounded(event), bounded(payload));
  return reply ? unwrap(reply) : true;
}

/** As `console.log` does in Node. */
export function format(values: unknown[]): string {
  if (values.length === 1 && typeof values[0] === "string") return values[0];
  return formatInHost(...values.map((value) => printable(value)));
}

/** What the host needs to log an error. */
export function describeThrown(error: unknown): [headline: string, stack: string] {
  if (error instanceof Error) return [String(error), error.stack ?? ""];
  return [`it threw ${format([error])}, which is no Error and has no line`, ""];
}

/** Not thrown or returned: isolated-vm would put an unhandled rejection in its place. */
export function report(error: unknown, what?: string | number): void {
  const [headline, stack] = describeThrown(error);
  reportToHost(headline, stack, what);
}

function follow(result: unknown, event: string | undefined): void {
  if (!(result instanceof Promise)) return;
  if (event === undefined) void watch(result, "an on_unload function");
  else {
    const job = ask("deferJob") as number;
    void watch(job ? settled(result) : result, job || `the handler of "${event}"`);
  }
}

/** What a handler returns means nothing, and need not be fit to leave the isolate. */
async function settled(result: Promise<unknown>): Promise<void> {
  await result;
}

/** `what` is the id of the call that wants the result, or else the function's name in the log. */
async function watch(result: PromiseLike<unknown>, what: string | number): Promise<void> {
  try {
    const value = await result;
    if (typeof what === "number") ask("finish", what, value);
  } catch (error) {
    report(error, what);
  }
}

/** Before esbuild took its `await`s away. */
function wasAsync(fn: PluginFunction | undefined): boolean {
  return running.isFollowing === true && /^[^{=]*(=>|\{\s*return)\s*__async\(/.test(String(fn));
}

export function run(id: number, event: string, payload: unknown): void {
  const { inherited } = running;
  running.inherited = undefined;
  try {
    follow(functions.get(id)?.(event, payload), event);
  } catch (error) {
    report(error);
  } finally {
    running.inherited = inherited;
  }
}

export function runWithData(id: number, event: string, json: string, mask?: string): void {
  run(id, event, decodeData(json, mask));
}

/** For `decodeResult` in the host. */
function resultText(result: Encoded): string {
  const isData = typeof result === "object" && result !== null && "json" in result && !result.bytes;
  return isData ? result.json : `=${stringify(result)}`;
}

/** `args` is a JSON array. Without it, this is an `onUnload` function, whose result nobody wants. */
export function call(id: number, args?: string, mask?: string): string | undefined {
  const { inherited } = running;
  running.inherited = undefined;
  try {
    const fn = functions.get(id);
    // Before it runs, so that it does not run for a caller who cannot wait.
    const deferred = args !== undefined && (isAsync(fn) || wasAsync(fn)) ? ask("defer") : undefined;
    const result = fn?.(...(decodeData(args ?? "[]", mask) as unknown[]));
    if (args === undefined) follow(result, undefined);
    else if (isThenable(result)) void watch(result, (deferred ?? ask("defer")) as number);
    else return resultText(encodeValue(result ?? null, base64));
  } catch (error) {
    report(error);
  } finally {
    running.inherited = inherited;
  }
  return undefined;
}
