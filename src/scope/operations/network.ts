// For the runtimes of sandboxes: the request behind Lua's `api.http` and JavaScript's `fetch`.
import { fromBase64 } from "../../base/bytes.ts";
import { ArgumentError, Refusal } from "../../base/errors.ts";
import { Data, toText, toValue, type Value } from "../../base/values.ts";
import type { Outcome } from "../../bus/turn.ts";
import type { HttpRequest, Network } from "../../net/request.ts";
import * as check from "../arguments.ts";
import { formatDuration } from "../guard.ts";
import type { ScopeState } from "../state.ts";
import type { Waits } from "../waits.ts";

/** What a request costs the host while it is under way, besides its bodies. */
const REQUEST_BYTES = 8192;
const REDIRECTS = ["follow", "manual", "error"] as const;

function headersOf(operation: string, given: unknown): [string, string][] {
  const list = given instanceof Data ? given.parse() : given;
  const isPair = (item: unknown): item is [string, string] =>
    Array.isArray(item) && item.length === 2 && item.every((part) => typeof part === "string");
  if (Array.isArray(list) && list.every(isPair)) return list;
  throw new ArgumentError(`${operation}: the headers must have text as names and values`);
}

function bodyOf(operation: string, given: unknown): Uint8Array | undefined {
  if (given === undefined || given === null) return undefined;
  const isBytes = given instanceof Data && given.bytes === true;
  if (isBytes) return fromBase64(toText(check.value(operation, "the body", given)));
  return Buffer.from(check.text(operation, "the body", given));
}

export function networkOperations(state: ScopeState, waits: Waits) {
  const { deadline, net } = state.options;
  let network: Promise<Network> | undefined;

  async function connect(): Promise<Network> {
    const { Network } = await import("../../net/request.ts");
    const client = new Network(net);
    if (state.closed) client.close();
    else state.closers.push(client.close.bind(client));
    return client;
  }

  function send(operation: string, request: HttpRequest, end: (outcome: Outcome) => void) {
    const ending = new AbortController();
    let held = 0;
    const hold = (bytes: number): void => {
      held += bytes;
      if (!state.hold(bytes)) throw state.runOutOfMemory(operation);
    };
    const fail = (error: Error): void => {
      end({
        error: new Refusal(`${operation}: ${state.services.log.secrets.hide(error.message)}`),
      });
    };
    const expire = (): void => {
      fail(new Error(`there was no answer in ${formatDuration(deadline)} (the option deadline)`));
    };
    const { url, headers, body } = request;
    hold(REQUEST_BYTES + url.length + headers.flat().join().length + (body?.length ?? 0));
    const stop = deadline > 0 ? state.services.timers.start(deadline, false, expire) : undefined;
    (network ??= connect())
      .then((client) => client.request(request, ending.signal, hold))
      .then((response) => {
        end({ value: toValue(response) as Value });
      }, fail);
    return (): void => {
      ending.abort();
      stop?.();
      state.release(held);
    };
  }

  return {
    /**
     * `operation` is what the plugin has called. Headers are a list of pairs, both ways, and the
     * result is an HttpResponse.
     */
    http(then: unknown, operation: unknown, ...given: unknown[]): number {
      const name = check.name("http", "the operation", operation);
      if (!state.sandboxed) throw new Refusal(`${name}: it is for Lua and JS plugins`);
      const [url, method, headers, body, redirect] = given;
      const redirecting = REDIRECTS.find((each) => each === (redirect ?? "follow"));
      if (!redirecting) {
        throw new ArgumentError(`${name}: redirect must be follow, manual or error`);
      }
      const request = {
        url: check.text(name, "the URL", url),
        method: check.name(name, "the method", method),
        headers: headersOf(name, headers),
        body: bodyOf(name, body),
        redirect: redirecting,
      };
      return waits.add(name, then, (end) => send(name, request, end));
    },
  };
}
