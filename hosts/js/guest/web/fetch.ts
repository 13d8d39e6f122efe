// fetch, on the host's HTTP client.
import { errorFrom } from "../bind.ts";
import { ask } from "../host-calls.ts";
import { asSignal } from "./abort.ts";
import { toBody } from "./body.ts";
import { Headers } from "./headers.ts";
import { toText } from "./idl.ts";
import { type Received, receivedResponse, type Response } from "./response.ts";

interface Options {
  readonly method?: unknown;
  readonly headers?: unknown;
  readonly body?: unknown;
  readonly redirect?: unknown;
  readonly signal?: unknown;
  readonly integrity?: unknown;
}

/** The arguments of the operation `http`. */
function requestOf(url: unknown, options: Options): unknown[] {
  const { method = "GET", body: given = null, redirect = "follow" } = options;
  if (options.integrity) throw new TypeError("fetch: integrity cannot be checked here");
  if (given !== null && Object.getPrototypeOf(given) === Object.prototype) {
    throw new TypeError("fetch: the body is an object; pass JSON.stringify of it");
  }
  const headers = new Headers(options.headers);
  const body = given === null ? undefined : toBody(given);
  if (body?.type && !headers.has("content-type")) headers.set("content-type", body.type);
  return ["fetch", toText(url), toText(method), [...headers], body?.bytes, redirect];
}

export function fetch(url: unknown, options?: Options | null): Promise<Response> {
  return new Promise((resolve, reject) => {
    const given = options?.signal ?? undefined;
    const signal = given === undefined ? given : asSignal("fetch: the signal", given);
    signal?.throwIfAborted();
    // Made now, so that it has the plugin's line.
    const origin = new Error();
    const then = (outcome: string, value: unknown): void => {
      signal?.removeEventListener("abort", abort);
      if (outcome === "result") resolve(receivedResponse(value as Received));
      else reject(errorFrom(origin, new TypeError(value as string)));
    };
    const abort = (): void => {
      ask("giveUp", id);
      // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- as the web does
      reject(signal?.reason);
    };
    const id = ask("http", then, ...requestOf(url, options ?? {}));
    signal?.addEventListener("abort", abort);
  });
}
