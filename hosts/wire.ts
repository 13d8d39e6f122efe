import { Fields, Foreign } from "../src/arguments.ts";
import { ArgumentError, messageOf } from "../src/errors.ts";
import { HandlerTable, type PluginFunction } from "../src/handler.ts";
import type { Scope } from "../src/scope.ts";
import { type Operation, perform } from "./operations.ts";

/** An argument, from an engine that can hand over only plain values. */
export type WireArgument =
  | string
  | number
  | boolean
  | null
  | undefined
  | { function: number }
  | { fields: Record<string, WireArgument> }
  | { foreign: string };

export type WireReply = { value: unknown } | { refused: string; badArgument: boolean };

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
    if (typeof argument !== "object" || argument === null) return argument;
    if ("function" in argument) {
      return this.#handlers.get(argument.function, () => this.adopt(argument.function));
    }
    if ("foreign" in argument) return new Foreign(argument.foreign);
    const fields = Object.entries(argument.fields);
    return new Fields(Object.fromEntries(fields.map(([key, value]) => [key, this.#decode(value)])));
  };
}
