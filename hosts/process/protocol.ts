// Reads what a child says, and believes none of it. docs/protocol.md specifies the messages.
import { ArgumentError, type Failure, isMask, isObject } from "../../src/adapter.ts";
import type { Answer, Request } from "../shared/json-engine.ts";
import type { Encoded } from "../shared/operation-server.ts";
import { OVERLONG } from "./lines.ts";

export const PROTOCOL_VERSION = 1;
/** From a child whose thread has something to ask, while the host is not listening. */
export const WAKE = "";

const QUOTED = 60;
/** More than Lua holds back of a line. */
const LONGEST_TEXT = 128 * 1024;

/** Its message completes "its process …". */
export class Nonsense extends Error {}

function isEncoded(value: unknown): value is Encoded {
  if (!isObject(value)) return !Array.isArray(value);
  const { json, bytes, foreign, function: id } = value;
  const size = Object.keys(value).length;
  if (typeof json === "string") return size === 1 || (size === 2 && isMask(bytes));
  return size === 1 && (typeof foreign === "string" || Number.isSafeInteger(id));
}

/** For an argument of a request that the host keeps. Throws what becomes a refusal. */
export function textIn(argument: unknown): string {
  if (typeof argument !== "string") throw new ArgumentError("the request takes text");
  return argument.slice(0, LONGEST_TEXT);
}

function isFailure(value: unknown): value is Failure {
  if (!isObject(value) || typeof value.message !== "string") return false;
  return [value.location, value.trace].every((part) => typeof (part ?? "") === "string");
}

function isRequest(message: unknown): message is Request {
  if (!Array.isArray(message)) return false;
  const [plugin, operation, ...args] = message as unknown[];
  if (!Number.isSafeInteger(plugin) || typeof operation !== "string") return false;
  return operation === "report"
    ? typeof args[0] === "string" && isFailure(args[1])
    : args.every(isEncoded);
}

function isAnswer(message: unknown): message is Answer {
  if (!isObject(message)) return false;
  if (![message.late, message.crashed].every((flag) => typeof (flag ?? false) === "boolean")) {
    return false;
  }
  return message.failure === undefined || isFailure(message.failure);
}

/** Throws Nonsense for a line that is neither. */
export function readMessage(line: string): Request | Answer {
  if (line === OVERLONG) throw new Nonsense("sent a message that is too long");
  let message: unknown;
  try {
    message = JSON.parse(line);
  } catch {
    // It fails below.
  }
  if (isRequest(message) || isAnswer(message)) return message;
  const quoted = JSON.stringify(line.slice(0, QUOTED));
  const form = Array.isArray(message)
    ? '; a request is [ID, "operation", …], with a list or map only as {"json": "…"}'
    : "";
  throw new Nonsense(`sent what is no message of the protocol: ${quoted}${form}`);
}
