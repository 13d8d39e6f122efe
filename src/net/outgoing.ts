// What is sent: a plugin's request once it is checked, and what a redirect makes of it.
import { unescape } from "node:querystring";
import { ArgumentError, Refusal } from "../base/errors.ts";
import { VALUE_LIMIT } from "../base/limits.ts";
import { placeOf } from "./policy.ts";

export type Header = [name: string, value: string];

export interface Outgoing {
  /** Without user, password or fragment. */
  readonly url: URL;
  readonly method: string;
  /** With their names in lower case. */
  readonly headers: readonly Header[];
  readonly body: Uint8Array | undefined;
}

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;
const USUAL_METHOD = /^(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)$/i;
const FORBIDDEN_METHOD = /^(CONNECT|TRACE|TRACK)$/i;

/** These say how a message travels, which is the host's affair. */
const TRANSPORT_HEADERS = [
  "connection",
  "content-length",
  "expect",
  "host",
  "keep-alive",
  "proxy-connection",
  "te",
  "trailer",
  "transfer-encoding",
];
const CREDENTIALS = ["authorization", "cookie", "proxy-authorization"];
const BODY_HEADERS = ["content-encoding", "content-language", "content-location", "content-type"];

export function valuesOf(headers: readonly Header[], wanted: string): string[] {
  return headers.filter(([name]) => name === wanted).map(([, value]) => value);
}

function without(headers: readonly Header[], names: readonly string[]): Header[] {
  return headers.filter(([name]) => !names.includes(name));
}

function withDefaults(headers: readonly Header[], defaults: readonly Header[]): Header[] {
  return [...headers, ...defaults.filter(([name]) => valuesOf(headers, name).length === 0)];
}

function webUrl(text: string, base?: URL): URL | undefined {
  const url = URL.canParse(text, base?.href) ? new URL(text, base) : undefined;
  return url && /^https?:$/.test(url.protocol) && url.port !== "0" ? url : undefined;
}

/** Moves a URL's user and password into a header. */
function aimedAt(given: URL, headers: readonly Header[]): Pick<Outgoing, "url" | "headers"> {
  const url = new URL(given);
  url.username = url.password = url.hash = "";
  if (!given.username && !given.password) return { url, headers };
  const login = Buffer.from(unescape(`${given.username}:${given.password}`)).toString("base64");
  return { url, headers: withDefaults(headers, [["authorization", `Basic ${login}`]]) };
}

function checkMethod(method: string): string {
  if (!TOKEN.test(method)) throw new ArgumentError("the method must be a word such as GET or POST");
  if (FORBIDDEN_METHOD.test(method)) throw new ArgumentError(`the method ${method} is not allowed`);
  return USUAL_METHOD.test(method) ? method.toUpperCase() : method;
}

/** Its errors quote no value, nor a name that may hold one. */
function checkHeader([written, value]: Header, url: URL): Header {
  if (!TOKEN.test(written)) {
    throw new ArgumentError(
      "a header's name must be a word such as Accept, with no colon or space",
    );
  }
  const name = written.toLowerCase();
  if (!HEADER_VALUE.test(value)) {
    throw new ArgumentError(
      `the header ${written} has a line break, a control character or a character beyond Latin-1`,
    );
  }
  if (name === "host" && ![url.host, placeOf(url)].includes(value.toLowerCase())) {
    throw new ArgumentError(`the header ${written} cannot differ from the URL's host`);
  }
  if (name === "upgrade") throw new ArgumentError(`the header ${written} is not allowed`);
  return [name, value];
}

/** Throws an ArgumentError for what cannot be sent. */
export function prepare(request: Omit<Outgoing, "url"> & { url: string }): Outgoing {
  const url = webUrl(request.url);
  if (!url) throw new ArgumentError("the URL must be a valid one with http:// or https://");
  const method = checkMethod(request.method);
  const body = request.body?.length ? request.body : undefined;
  if (body && (method === "GET" || method === "HEAD")) {
    throw new ArgumentError(`a ${method} request cannot have a body`);
  }
  if (body && body.length > VALUE_LIMIT.bytes) {
    throw new ArgumentError(`the request's body is over the limit of ${VALUE_LIMIT.label}`);
  }
  const own = request.headers.map((header) => checkHeader(header, url));
  // A part of a compressed body cannot be decoded.
  const codings = valuesOf(own, "range").length > 0 ? "identity" : "gzip, deflate, br";
  const headers = withDefaults(without(own, TRANSPORT_HEADERS), [
    ["accept", "*/*"],
    ["accept-encoding", codings],
    ["user-agent", "plugbus"],
  ]);
  return { ...aimedAt(url, headers), method, body };
}

/** The next request, by the rules of `fetch`. */
export function redirected(from: Outgoing, status: number, location: string): Outgoing {
  // Headers are read as Latin-1, and servers write paths in UTF-8.
  const url = webUrl(Buffer.from(location, "latin1").toString(), from.url);
  if (!url) throw new Refusal(`${placeOf(from.url)} redirects to what is no http or https URL`);
  const becomesGet =
    status === 303 ? from.method !== "HEAD" : status < 303 && from.method === "POST";
  const headers = without(from.headers, [
    ...(becomesGet ? BODY_HEADERS : []),
    ...(url.origin === from.url.origin ? [] : CREDENTIALS),
  ]);
  return {
    ...from,
    ...aimedAt(url, headers),
    ...(becomesGet && { method: "GET", body: undefined }),
  };
}
