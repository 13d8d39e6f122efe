import { ArgumentError, messageOf } from "../src/errors.ts";
import { HandlerTable, type PluginFunction } from "../src/handler.ts";
import type { Scope } from "../src/scope.ts";
import { Foreign, parseValue } from "../src/values.ts";
import { type Operation, perform } from "./operations.ts";

/** An argument, from an engine that can hand over only plain values. */
export type WireArgument =
  | string
  | number
  | boolean
  | null
  | undefined
  | { function: number }
  | { json: string }
  | { foreign: string };

/** Data in a reply has the form `{ json }` too. */
export type WireReply = { value: unknown } | { refused: string; badArgument: boolean };

/** For anything but a function. */
export function decodeValue(argument: WireArgument): unknown {
  if (typeof argument !== "object" || argument === null) return argument;
  if ("json" in argument) return parseValue(argument.json);
  return new Foreign("foreign" in argument ? argument.foreign : "a function");
}

export function refusalReply(error: unknown): WireReply {
  return { refused: messageOf(error), badArgument: error instanceof ArgumentError };
}

/** Serves one plugin whose engine refers to functions by number. */
export class WireServer {
  readonly #handlers = new HandlerTable<number>();

  constructor(
    readonly scope: Scope,
    private readonly adopt: (id: number) => PluginFunction,
  ) {}

  serve(operation: Operation, args: readonly WireArgument[]): WireReply {
    try {
      return { value: perform(this.scope, operation, args.map(this.#decode)) };
    } catch (error) {
      return refusalReply(error);
    }
  }

  readonly #decode = (argument: WireArgument): unknown => {
    if (typeof argument !== "object" || argument === null || !("function" in argument))
      return decodeValue(argument);
    return this.#handlers.get(argument.function, () => this.adopt(argument.function));
  };
}
