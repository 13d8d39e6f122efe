// One plugin's connections: a bounded number, each only to addresses that its policy has passed.
import { lookup } from "node:dns/promises";
import { isIP, type LookupFunction } from "node:net";
import type { Client, Dispatcher } from "undici";
import { lazy } from "../base/lazy.ts";
import type { Policy } from "./policy.ts";

export const MAX_CONNECTIONS = 32;

/** The IP addresses of a name, best first. */
export type Resolver = (name: string) => Promise<readonly string[]>;

export const systemResolver: Resolver = async (name) =>
  (await lookup(name, { all: true })).map(({ address }) => address);

// undici's main module would install its own dispatcher for the `fetch` of an embedding program.
const undici = lazy((require) => ({
  Client: require("undici/lib/dispatcher/client.js") as typeof Client,
  request: require("undici/lib/api/api-request.js") as (
    this: Client,
    options: Dispatcher.RequestOptions,
  ) => Promise<Dispatcher.ResponseData>,
}));

/** At most one socket, to one origin. */
export class Connection {
  readonly #client: Client;
  /** Destroying the client would leave a socket that is still connecting. */
  readonly #ending = new AbortController();

  constructor(
    readonly origin: string,
    lookup: LookupFunction,
  ) {
    // The caller's deadline is the only limit on time.
    this.#client = new (undici().Client)(origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      // Nor are TCP's probes needed, whose setting Wine refuses.
      connect: {
        keepAlive: false,
        lookup,
        autoSelectFamily: true,
        signal: this.#ending.signal,
        timeout: 0,
      },
    });
  }

  get isClosed(): boolean {
    return this.#ending.signal.aborted;
  }

  send(options: Dispatcher.RequestOptions): Promise<Dispatcher.ResponseData> {
    return undici().request.call(this.#client, options);
  }

  close(): void {
    if (this.isClosed) return;
    void this.#client.destroy();
    this.#ending.abort();
  }
}

export class Connections {
  /** The one that was used longest ago comes first. */
  readonly #idle: Connection[] = [];
  readonly #queue = new Set<() => void>();
  #busy = 0;

  constructor(
    private readonly policy: Policy,
    private readonly resolve: Resolver,
  ) {}

  /** Lends a connection to the URL's origin, once one is free. `signal` closes it. */
  async use<Result>(
    url: URL,
    signal: AbortSignal,
    exchange: (connection: Connection) => Promise<Result>,
  ): Promise<Result> {
    await this.#turn(signal);
    let connection: Connection | undefined;
    const close = (): void => connection?.close();
    signal.addEventListener("abort", close);
    try {
      signal.throwIfAborted();
      connection = this.#take(url);
      const result = await exchange(connection);
      if (!connection.isClosed) this.#idle.push(connection);
      return result;
    } catch (error) {
      close();
      throw error;
    } finally {
      signal.removeEventListener("abort", close);
      this.#passTurn();
    }
  }

  closeIdle(): void {
    for (const connection of this.#idle.splice(0)) connection.close();
  }

  async #turn(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.#busy < MAX_CONNECTIONS) {
      this.#busy++;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      const leave = (): void => {
        this.#queue.delete(proceed);
        reject(signal.reason as Error);
      };
      const proceed = (): void => {
        this.#queue.delete(proceed);
        signal.removeEventListener("abort", leave);
        resolve();
      };
      signal.addEventListener("abort", leave);
      this.#queue.add(proceed);
    });
  }

  #passTurn(): void {
    const [next] = this.#queue;
    if (next) next();
    else this.#busy--;
  }

  #take(url: URL): Connection {
    const index = this.#idle.findLastIndex(({ origin }) => origin === url.origin);
    const [known] = index < 0 ? [] : this.#idle.splice(index, 1);
    if (known) return known;
    if (this.#busy + this.#idle.length > MAX_CONNECTIONS) this.#idle.shift()?.close();
    return new Connection(url.origin, this.#checkedLookup(url));
  }

  /** The socket gets the very addresses that were checked, so a second answer cannot differ. */
  #checkedLookup(url: URL): LookupFunction {
    const find = async (name: string): Promise<string[]> => {
      const found = await this.resolve(name);
      if (found.length === 0) throw new Error("the name has no address");
      return this.policy.addressesFor(url, found);
    };
    return (name, _options, answer) => {
      find(name).then(
        (usable) => {
          answer(
            null,
            usable.map((address) => ({ address, family: isIP(address) })),
          );
        },
        (error: unknown) => {
          answer(error as Error, []);
        },
      );
    };
  }
}
