// `api.http`: a request from a table, and the response as one.
import { ArgumentError, type Data, Foreign, toValue, VALUE_LIMIT } from "../../src/adapter.ts";
import type { Bridge } from "./bridge.ts";
import type { LuaData } from "./data.ts";
import { describeType, type LuaThread } from "./engine.ts";
import type { Waiting } from "./tasks.ts";

const FIELDS = ["url", "method", "headers", "body"];

type Pair = [name: string, value: string];

interface Response {
  status: number;
  headers: Pair[];
  body: Uint8Array;
}

const refusal = (message: string): ArgumentError => new ArgumentError(`http: ${message}`);

function readBody(L: LuaThread, index: number, data: LuaData): unknown {
  const bytes = data.bytes.copy(L, index);
  if (!bytes) {
    const advice = L.type(index) === "table" ? "; api.json.encode makes one of it" : "";
    throw refusal(`the body must be a string, but got ${describeType(L, index)}${advice}`);
  }
  if (bytes.length > VALUE_LIMIT.bytes) {
    throw refusal(`the body is over the limit of ${VALUE_LIMIT.label}`);
  }
  return toValue(bytes);
}

/** A list as a value repeats the header. */
function toPairs(headers: unknown): Pair[] {
  if (headers instanceof Foreign) {
    throw refusal(`the headers must be text, but got ${headers.description}`);
  }
  const isMap = Array.isArray(headers) ? headers.length === 0 : headers?.constructor !== Uint8Array;
  if (typeof headers !== "object" || headers === null || !isMap) {
    throw refusal('the headers must be a table such as { accept = "text/plain" }');
  }
  return Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value: unknown): Pair => {
      if (typeof value === "string" || typeof value === "number" || typeof value === "bigint") {
        return [name, String(value)];
      }
      throw refusal(`the header ${name} must be text or a number, or a list of those`);
    }),
  );
}

function readRequest(L: LuaThread, data: LuaData): unknown[] {
  if (L.type(1) !== "table" || L.top() > 1) {
    throw refusal('it takes one table, as in api.http{ url = "https://example.com" }');
  }
  const request: Record<string, unknown> = { method: "GET", headers: toValue([]) };
  const [key, value] = [2, 3];
  L.pushNil();
  while (L.next(1)) {
    L.pushAsString(key);
    const field = L.toText(-1);
    if (!FIELDS.includes(field)) {
      throw refusal(`unknown field "${field.slice(0, 60)}"; it takes ${FIELDS.join(", ")}`);
    }
    if (field === "body") request.body = readBody(L, value, data);
    else if (field === "headers") {
      request.headers = toValue(toPairs(data.readPlain(L, value, true)));
    } else request[field] = data.read(L, value);
    L.setTop(key);
  }
  return ["http", ...FIELDS.map((field) => request[field])];
}

/** Repeated headers are joined with commas, but a cookie may have commas of its own. */
function toMap(pairs: readonly Pair[]): object {
  const lists = new Map<string, string[]>();
  for (const [name, value] of pairs) lists.set(name, [...(lists.get(name) ?? []), value]);
  return Object.fromEntries(
    [...lists].map(([name, values]) => [name, name === "set-cookie" ? values : values.join(", ")]),
  );
}

export function http(bridge: Bridge): Waiting {
  return {
    name: "http",
    operation: "http",
    readArguments: (L) => readRequest(L, bridge.data),
    pushResult(L, result) {
      const { status, headers, body } = (result as Data).parse() as Response;
      bridge.data.push(L, { status, headers: toMap(headers) });
      L.pushText("body");
      L.pushBytes(body);
      L.setField();
    },
  };
}
