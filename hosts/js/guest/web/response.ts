// Response, with its whole body in memory.
import { toBody } from "./body.ts";
import { TextDecoder } from "./encoding.ts";
import { Headers, makeReadOnly } from "./headers.ts";
import { brand, toByteString } from "./idl.ts";

const WITHOUT_BODY = [101, 103, 204, 205, 304];

/** A response as it came from a server. */
export interface Received {
  readonly status: number;
  readonly statusText: string;
  readonly url: string;
  readonly redirected: boolean;
  /** Pairs, or an object. */
  readonly headers: unknown;
  /** It is not copied. Null where there can be none, as after HEAD. */
  readonly body: Uint8Array | null;
}

interface State extends Received {
  readonly type: "basic" | "default";
  readonly headers: Headers;
}

interface Options {
  readonly status?: unknown;
  readonly statusText?: unknown;
  readonly headers?: unknown;
}

function stateOf(given: unknown, options: Options | null, type?: string): State {
  if (typeof options !== "object") throw new TypeError("Response: the options must be an object");
  const { status: number = 200, statusText: text = "", headers: init } = options ?? {};
  const status = Math.trunc(Number(number));
  if (!(status >= 200 && status <= 599)) {
    throw new RangeError(`Response: the status must be from 200 to 599, but is ${status}`);
  }
  const statusText = toByteString("Response: the statusText", text);
  if (/[^\t -~\x80-\xff]/.test(statusText)) {
    throw new TypeError("Response: the statusText has a control character");
  }
  const body = given === null ? undefined : toBody(given);
  if (body && WITHOUT_BODY.includes(status)) {
    throw new TypeError(`Response: the status ${status} cannot have a body`);
  }
  const headers = new Headers(init);
  if (body?.type && !headers.has("content-type")) headers.set("content-type", type ?? body.type);
  const origin = { type: "default", url: "", redirected: false } as const;
  return { ...origin, status, statusText, headers, body: body?.bytes ?? null };
}

let withState: (state: State) => Response;

export class Response {
  #state: State;
  #bodyUsed = false;

  static {
    withState = (state) => {
      const response = new Response();
      response.#state = state;
      if (state.type === "basic") makeReadOnly(state.headers);
      return response;
    };
  }

  constructor(body: unknown = null, options: Options | null = null) {
    this.#state = stateOf(body, options);
  }

  static json(data: unknown, options: Options | null = null): Response {
    const json = JSON.stringify(data) as string | undefined;
    if (json === undefined) throw new TypeError("Response.json: the value has no JSON");
    return withState(stateOf(json, options, "application/json"));
  }

  get type(): string {
    return this.#state.type;
  }

  get url(): string {
    return this.#state.url;
  }

  get redirected(): boolean {
    return this.#state.redirected;
  }

  get status(): number {
    return this.#state.status;
  }

  get ok(): boolean {
    return this.status >= 200 && this.status <= 299;
  }

  get statusText(): string {
    return this.#state.statusText;
  }

  get headers(): Headers {
    return this.#state.headers;
  }

  get bodyUsed(): boolean {
    return this.#bodyUsed;
  }

  clone(): Response {
    this.#assertUnread();
    return withState({ ...this.#state, headers: new Headers(this.headers) });
  }

  /** A copy, since clones share their bytes. */
  bytes(): Promise<Uint8Array> {
    return this.#read((bytes) => bytes.slice());
  }

  arrayBuffer(): Promise<ArrayBuffer> {
    return this.#read((bytes) => bytes.slice().buffer);
  }

  text(): Promise<string> {
    return this.#read((bytes) => new TextDecoder().decode(bytes));
  }

  json(): Promise<unknown> {
    return this.#read((bytes): unknown => JSON.parse(new TextDecoder().decode(bytes)));
  }

  /** It converts at once, so that an error has the caller's line. */
  #read<Result>(convert: (bytes: Uint8Array) => Result): Promise<Result> {
    return new Promise((resolve) => {
      this.#assertUnread();
      const { body } = this.#state;
      this.#bodyUsed = body !== null;
      this.#state = { ...this.#state, body: null };
      resolve(convert(body ?? new Uint8Array()));
    });
  }

  #assertUnread(): void {
    if (this.#bodyUsed) throw new TypeError("Response: the body has been read already");
  }
}

brand(Response, ({ status, statusText, url, headers }) => ({ status, statusText, url, headers }));

/** For fetch. Any status is taken, and the headers cannot be changed. */
export function receivedResponse(received: Received): Response {
  const body = WITHOUT_BODY.includes(received.status) ? null : received.body;
  return withState({ ...received, type: "basic", headers: new Headers(received.headers), body });
}
