// Serves operations to an engine that can hand over only plain values.
import {
  ArgumentError,
  type ByteMask,
  Foreign,
  HandlerTable,
  parseValue,
  type PluginFunction,
  type Scope,
  summarize,
} from "../../src/adapter.ts";
import { type Operation, perform } from "./perform.ts";

/** An argument, from an engine that can hand over only plain values. */
export type Encoded =
  | string
  | number
  | boolean
  | null
  | undefined
  | { function: number }
  | { json: string; bytes?: ByteMask | undefined }
  | { foreign: string };

/** Data in a reply has the form `{ json, bytes }` too. */
export type Reply = ({ value: unknown } | { refused: string; badArgument: boolean }) & {
  /** The caller is out of time, and its engine should stop it. */
  late?: true;
};

/** For anything but a function. */
export function decodeValue(argument: Encoded): unknown {
  if (typeof argument !== "object" || argument === null) return argument;
  if ("json" in argument) return parseValue(argument.json, argument.bytes);
  return new Foreign("foreign" in argument ? argument.foreign : "a function");
}

export function encodeValue(value: unknown): Encoded {
  if (value instanceof Foreign) return { foreign: value.description };
  if (typeof value === "number" && !Number.isFinite(value)) {
    return { foreign: `the number ${value}` };
  }
  return value as Encoded;
}

export function refusalReply(error: unknown): Reply {
  return { refused: summarize(error), badArgument: error instanceof ArgumentError };
}

/** Serves one plugin whose engine refers to functions by number. */
export class OperationServer {
  readonly #handlers = new HandlerTable<number>();

  constructor(
    readonly scope: Scope,
    private readonly adopt: (id: number) => PluginFunction,
  ) {}

  serve(operation: Operation, args: readonly Encoded[]): Reply {
    try {
      return this.#timed({ value: perform(this.scope, operation, args.map(this.decode)) });
    } catch (error) {
      return this.#timed(refusalReply(error));
    }
  }

  /** The short way for text. Undefined in place of the usual reply, which is true. */
  send(event: string, payload: string): Reply | undefined {
    try {
      const value = this.scope.send(event, payload);
      return value && !this.scope.guard.isLate ? undefined : this.#timed({ value });
    } catch (error) {
      return this.#timed(refusalReply(error));
    }
  }

  #timed(reply: Reply): Reply {
    // A loop that spends its time in here is hardly ever caught in its own code.
    if (this.scope.guard.isLate) reply.late = true;
    return reply;
  }

  readonly decode = (argument: Encoded): unknown => {
    if (typeof argument !== "object" || argument === null || !("function" in argument)) {
      return decodeValue(argument);
    }
    return this.#handlers.get(argument.function, () => this.adopt(argument.function));
  };
}
