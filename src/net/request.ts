// One plugin's HTTP client, which goes only where the option `net` allows.
import { Refusal } from "../base/errors.ts";
import type { PluginOptions } from "../folder/options.ts";
import { readBody } from "./body.ts";
import { causeOf } from "./causes.ts";
import { type Connection, Connections, type Resolver, systemResolver } from "./connections.ts";
import { type Header, type Outgoing, prepare, redirected, valuesOf } from "./outgoing.ts";
import { placeOf, Policy } from "./policy.ts";

export interface HttpRequest {
  url: string;
  method: string;
  headers: [string, string][];
  body: Uint8Array | undefined;
  redirect: "follow" | "manual" | "error";
}

export interface HttpResponse {
  status: number;
  statusText: string;
  url: string;
  redirected: boolean;
  /** With their names in lower case, and a pair for each time that one was sent. */
  headers: [string, string][];
  body: Uint8Array;
}

/** What stays the same through a request's redirects. */
interface Terms {
  readonly redirect: HttpRequest["redirect"];
  /** Its reason is what the request rejects with. */
  readonly signal: AbortSignal;
  readonly onBytes: (count: number) => void;
}

type Answer = Omit<HttpResponse, "redirected"> | { next: Outgoing };

const MAX_REDIRECTS = 20;
const REDIRECT_STATUSES = [301, 302, 303, 307, 308];

async function exchange(connection: Connection, sent: Outgoing, terms: Terms): Promise<Answer> {
  const { url, method } = sent;
  const response = await connection.send({
    path: url.pathname + url.search,
    method,
    headers: sent.headers.flat(),
    body: sent.body,
  });
  const { statusCode: status, statusText, body } = response;
  // Closing the connection fails a body that nobody reads.
  body.on("error", () => undefined);
  const headers = Object.entries(response.headers).flatMap(([name, values = []]) =>
    [values].flat().map((value): Header => [name, value]),
  );
  const [location] = REDIRECT_STATUSES.includes(status) ? valuesOf(headers, "location") : [];
  if (location === undefined || terms.redirect === "manual") {
    const codings = valuesOf(headers, "content-encoding").join();
    const bytes = await readBody(body, codings, terms.signal, terms.onBytes);
    return { status, statusText, url: url.href, headers, body: bytes };
  }
  // The body of a redirect may have no end.
  connection.close();
  if (terms.redirect === "error") throw new Error('it was redirected, and redirect is "error"');
  return { next: redirected(sent, status, location) };
}

export class Network {
  readonly #policy: Policy;
  readonly #connections: Connections;
  readonly #pending = new Set<() => void>();
  #closed = false;

  constructor(allowed: PluginOptions["net"], lookup: Resolver = systemResolver) {
    this.#policy = new Policy(allowed);
    this.#connections = new Connections(this.#policy, lookup);
  }

  /**
   * Rejects with a Refusal, which is the reason of `signal` if that is one, or with what `onBytes`
   * throws. `onBytes` hears of the decoded body as it arrives.
   */
  async request(
    request: HttpRequest,
    signal: AbortSignal,
    onBytes: (count: number) => void,
  ): Promise<HttpResponse> {
    const first = prepare(request);
    const ending = new AbortController();
    const cancel = (): void => {
      const reason: unknown = signal.reason;
      const usual = `the request to ${placeOf(first.url)} was cancelled`;
      ending.abort(reason instanceof Refusal ? reason : new Refusal(usual));
    };
    const count = (bytes: number): void => {
      try {
        onBytes(bytes);
      } catch (error) {
        ending.abort(error);
      }
      ending.signal.throwIfAborted();
    };
    if (signal.aborted || this.#closed) cancel();
    signal.addEventListener("abort", cancel);
    this.#pending.add(cancel);
    try {
      const { redirect } = request;
      return await this.#follow(first, { redirect, signal: ending.signal, onBytes: count });
    } finally {
      signal.removeEventListener("abort", cancel);
      this.#pending.delete(cancel);
    }
  }

  /** Cancels every request, and closes every connection. */
  close(): void {
    this.#closed = true;
    for (const cancel of this.#pending) cancel();
    this.#connections.closeIdle();
  }

  async #follow(first: Outgoing, terms: Terms): Promise<HttpResponse> {
    let outgoing = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      this.#policy.admit(outgoing.url, redirects > 0);
      const answer = await this.#send(outgoing, terms);
      if (!("next" in answer)) return { ...answer, redirected: redirects > 0 };
      outgoing = answer.next;
    }
    throw new Refusal(
      `the request to ${placeOf(first.url)} was redirected more than ${MAX_REDIRECTS} times`,
    );
  }

  async #send(outgoing: Outgoing, terms: Terms): Promise<Answer> {
    try {
      return await this.#connections.use(outgoing.url, terms.signal, (connection) =>
        exchange(connection, outgoing, terms),
      );
    } catch (error) {
      terms.signal.throwIfAborted();
      if (error instanceof Refusal) throw error;
      throw new Refusal(`the request to ${placeOf(outgoing.url)} failed: ${causeOf(error)}`);
    }
  }
}
