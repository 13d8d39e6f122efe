// Writes messages, and reads those that arrive, believing nothing. See docs/nats-format.md.
import { isUtf8 } from "node:buffer";
import { atMask, fromCheckedBase64, isMask } from "../base/bytes.ts";
import { messageOf, Refusal } from "../base/errors.ts";
import { exceeds, NAME_LIMIT } from "../base/limits.ts";
import { isNormalData } from "../base/normal-json.ts";
import { Data, Foreign, isObject, listOf, toJson, toValue, type Value } from "../base/values.ts";
import type { Outcome } from "../bus/turn.ts";
import * as check from "../scope/arguments.ts";

/** Stands for the host of a sender that names none, so that it cannot pass for a local one. */
const NO_HOST = "nats";
const LONGEST_ERROR = 4000;

/** How a host begins a message with a value. */
const OWN_HEAD = /^\{"from":"([\w.@-]+)","value":/;
const UNESCAPED_TEXT = /^"[ !#-[\]-\uffff]*"$/;

type Fields = Record<string, unknown>;

const headOf = (from: string, field: "value" | "args"): string =>
  `{"from":${JSON.stringify(from)},"${field}":`;

function write(head: string, value: Value): Buffer {
  const bytes = typeof value !== "string" && value.bytes;
  const end = bytes ? `,"bytes":${JSON.stringify(bytes)}}` : "}";
  return Buffer.from(head + toJson(value) + end);
}

/** An event, a job, or the result of a call. */
export const writeValue = (from: string, value: Value): Buffer =>
  write(headOf(from, "value"), value);

/** The same, for many from one sender. */
export const valueWriter = (from: string): ((value: Value) => Buffer) =>
  write.bind(undefined, headOf(from, "value"));

export const writeCall = (from: string, args: readonly Value[]): Buffer =>
  write(headOf(from, "args"), listOf(args));

export const writeError = (from: string, error: string): Buffer =>
  Buffer.from(JSON.stringify({ from, error: error.slice(0, LONGEST_ERROR) }));

/** Each reader throws a Refusal that says what is wrong. */
export function readFields(data: Uint8Array): Fields {
  const text = Buffer.from(data.buffer, data.byteOffset, data.length).toString();
  if (text.includes("\ufffd") && !isUtf8(data)) throw new Refusal("it is not UTF-8");
  return readOwnForm(text) ?? parseFields(text);
}

/** What another host has written need not be decoded. Undefined for all else. */
function readOwnForm(text: string): Fields | undefined {
  const head = OWN_HEAD.exec(text);
  if (!head || !text.endsWith("}")) return undefined;
  const from = head[1];
  const json = text.slice(head[0].length, -1);
  if (UNESCAPED_TEXT.test(json)) return { from, value: json.slice(1, -1) };
  return isNormalData(json) ? { from, value: new Data(json) } : undefined;
}

function parseFields(text: string): Fields {
  let fields: unknown;
  try {
    fields = JSON.parse(text);
  } catch {
    throw new Refusal("it is not JSON");
  }
  if (isObject(fields)) return fields;
  throw new Refusal("it is not a JSON object");
}

function senderIn({ from = "client" }: Fields): string {
  if (typeof from !== "string" || from === "" || exceeds(from, NAME_LIMIT)) {
    throw new Refusal('its "from" is no name');
  }
  return from.includes("@") ? from.toWellFormed() : `${from.toWellFormed()}@${NO_HOST}`;
}

/** The field, with bytes where the message says that there are some. */
function contentOf(fields: Fields, field: "value" | "args"): unknown {
  const { [field]: content, bytes } = fields;
  // A client that sends its data without the envelope must not get an empty event for it.
  if (content === undefined) throw new Refusal(`it has no "${field}"`);
  if (bytes === undefined || bytes === null) return content;
  try {
    if (!isMask(bytes)) throw new Error("it is no mask");
    return atMask(content, bytes, fromCheckedBase64);
  } catch (error) {
    throw new Refusal(`its "bytes" does not fit: ${messageOf(error)}`);
  }
}

function checked(what: string, plain: unknown): Value {
  const value = typeof plain === "string" || plain instanceof Data ? plain : toValue(plain);
  if (value instanceof Foreign) throw new Refusal(`${what} is ${value.description}`);
  return check.value("NATS", what, value);
}

export function readEvent(data: Uint8Array): { from: string; payload: Value } {
  const fields = readFields(data);
  return { from: senderIn(fields), payload: checked("its value", contentOf(fields, "value")) };
}

export function readCall(data: Uint8Array): { from: string; args: Value[] } {
  const fields = readFields(data);
  const args = contentOf(fields, "args");
  if (!Array.isArray(args)) throw new Refusal('its "args" is no list');
  return { from: senderIn(fields), args: args.map((each) => checked("an argument", each)) };
}

/** An error is that of the provider, with its host. */
export function readReply(data: Uint8Array): Outcome {
  const fields = readFields(data);
  const { error, from } = fields;
  if (error === undefined || error === null) {
    return { value: checked("its value", contentOf(fields, "value")) };
  }
  if (typeof error !== "string") throw new Refusal('its "error" is no text');
  const host = typeof from === "string" ? from.slice(0, 100) : "another host";
  return { error: new Refusal(`on ${host}: ${error.slice(0, LONGEST_ERROR)}`.toWellFormed()) };
}
