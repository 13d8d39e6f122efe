// Translates what comes through the slot `request`, which serves many operations with one callback.
import {
  ArgumentError,
  Data,
  ffi,
  type Foreign,
  TOO_LARGE,
  type Value,
  VALUE_LIMIT,
} from "../../src/adapter.ts";
import { perform } from "../shared/perform.ts";
import { priorityOf, type Request, types } from "./abi.ts";
import type { CallKind } from "./calls.ts";
import type { Session } from "./session.ts";

/** A number is the slot's result. Memory goes into the request's `bytes` and `size`. */
type Served = number | boolean | bigint | Uint8Array | null;

function memoryOf({ bytes, size }: Request): Buffer {
  if (Number(size) === 0) return Buffer.alloc(0);
  if (bytes === null) throw new ArgumentError(`the pointer to ${size} bytes is NULL`);
  return Buffer.from(ffi().view(bytes, Number(size)));
}

function bytesOf(request: Request): Data | Foreign {
  if (request.size > VALUE_LIMIT.bytes) return TOO_LARGE;
  return new Data(`"${memoryOf(request).toString("base64")}"`, true);
}

function createOperations(session: Session): Record<string, (request: Request) => Served> {
  const { scope, callee, reader, borrowed, calls, replies, answers } = session;
  const lend = (value: Value | undefined): Uint8Array | null =>
    value instanceof Data && value.bytes === true ? borrowed.bytes(value) : null;
  const waiting = (kind: CallKind) => (request: Request) =>
    replies.expect(request, (then) => {
      const args = reader.arguments(`${kind}_async`, request.text);
      perform(scope, `${kind}Async`, [then, request.name, ...args]);
    });

  return {
    hook({ name, handler, number }) {
      perform(scope, "hook", [name, callee.handler(handler), priorityOf(number)]);
      return true;
    },
    filter: ({ name, text }) => calls.make("filter", name, text),
    collect: ({ name, text }) => calls.make("collect", name, text),
    call_async: waiting("call"),
    filter_async: waiting("filter"),
    collect_async: waiting("collect"),
    caller() {
      const name = scope.caller();
      return name === undefined ? null : borrowed.latest(`caller ${name}`, name);
    },
    on_ready({ handler }) {
      perform(scope, "onReady", [callee.handler(handler)]);
      return true;
    },
    timer: ({ text, handler, number }) =>
      perform(scope, "timer", [text, callee.handler(handler), number !== 0]) as number,
    schedule: ({ name, text, handler }) =>
      perform(scope, "schedule", [text, callee.handler(handler), name]) as number,

    defer: () => answers.defer(),
    answer: ({ number, text }) => answers.giveJson(Number(number), text),
    answer_text: ({ number, text }) => answers.give(Number(number), text ?? ""),
    answer_bytes: (request) => answers.give(Number(request.number), bytesOf(request)),
    answer_error: ({ number, text }) => answers.fail(Number(number), text ?? ""),

    send_bytes: (request) => scope.send(request.name, bytesOf(request)),
    store_bytes: (request) => scope.store(request.name, bytesOf(request)),
    result_bytes(request) {
      callee.finishWith({ value: bytesOf(request) });
      return true;
    },
    payload_bytes: () => lend(callee.payload),
    argument_bytes: ({ number }) => lend(callee.call?.args[Number(number)]),
    call_bytes: () => lend(calls.result),
    load_bytes: ({ name }) => borrowed.storedBytes(name as string),
  };
}

export function createRequestSlot(session: Session) {
  const operations = new Map(Object.entries(createOperations(session)));
  return (operation: string, address: bigint): number => {
    const [koffi, { request: type }] = [ffi(), types()];
    const serve = operations.get(operation);
    if (!serve) throw new ArgumentError("this host has no such operation");
    const served = serve(koffi.decode(address, type) as Request);
    if (typeof served !== "bigint" && !(served instanceof Uint8Array)) return Number(served);
    const isText = typeof served === "bigint";
    const pointer = isText ? served : koffi.address(served.buffer);
    koffi.encode(address, koffi.offsetof(type, "bytes"), "void *", pointer);
    koffi.encode(address, koffi.offsetof(type, "size"), "size_t", isText ? 0 : served.length);
    return 1;
  };
}
