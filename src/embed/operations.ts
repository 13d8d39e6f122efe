// The operations for code in the host's own JavaScript: the program, or one of its adapters.
import { format } from "node:util";
import { bindOperations } from "../../hosts/js/guest/bind.ts";
import { encodeValue } from "../../hosts/js/guest/values.ts";
import { BINDINGS, type Operation, perform } from "../../hosts/shared/perform.ts";
import { decodeValue } from "../../hosts/shared/operation-server.ts";
import { fromBase64, toBase64 } from "../base/bytes.ts";
import { messageOf, PluginError } from "../base/errors.ts";
import { HandlerTable, type PluginFunction } from "../scope/handler.ts";
import type { Scope } from "../scope/scope.ts";
import { Data } from "../base/values.ts";
import type { Operations } from "./types.ts";

type AnyFunction = (...args: unknown[]) => unknown;

const base64 = { encode: toBase64, decode: fromBase64 };
const toHost = (value: unknown): unknown => decodeValue(encodeValue(value, base64));
const fromHost = (value: unknown): unknown => (value instanceof Data ? value.parse() : value);

function withTrace(error: unknown): PluginError {
  const frames = (error instanceof Error ? (error.stack ?? "") : "")
    .split("\n")
    .filter((line) => /^\s+at /.test(line));
  return new PluginError({
    message: messageOf(error),
    trace: frames.map((frame) => frame.trim()).join("\n"),
  });
}

export function operationsOf(scope: Scope): Operations {
  const handlers = new HandlerTable<AnyFunction>();

  const adopt = (fn: AnyFunction): PluginFunction => {
    const invoke = (args: readonly unknown[], what?: string): unknown => {
      let result;
      try {
        result = fn(...args.map(fromHost));
      } catch (error) {
        throw withTrace(error);
      }
      if (result instanceof Promise) {
        result.catch((error: unknown) => {
          scope.report(what ?? "a function", withTrace(error));
        });
      }
      return result;
    };
    return {
      run: (event, payload) => invoke([event, payload], `the handler of "${event}"`),
      call: (args, name) => (name === undefined ? invoke([]) : toHost(invoke(args))),
    };
  };
  const encode = (value: unknown): unknown =>
    typeof value === "function"
      ? handlers.get(value as AnyFunction, () => adopt(value as AnyFunction))
      : toHost(value);
  const ask = (operation: Operation, ...args: unknown[]): unknown =>
    fromHost(perform(scope, operation, args.map(encode)));
  return bindOperations(BINDINGS, ask, (values) => format(...values)) as unknown as Operations;
}
