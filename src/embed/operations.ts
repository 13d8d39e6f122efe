// The operations for code in the host's own JavaScript: the program, or one of its adapters.
import { format } from "node:util";
import {
  bindOperations,
  type HostAccess,
  inActivity,
  type Then,
} from "../../hosts/js/guest/bind.ts";
import { BINDINGS, perform } from "../../hosts/shared/perform.ts";
import { Handler, HandlerTable } from "../scope/handler.ts";
import type { Scope } from "../scope/scope.ts";
import { type AnyFunction, Closed, fromHost, OwnFunctions, toHost } from "./functions.ts";
import type { Operations } from "./types.ts";

const OWN_BINDINGS = BINDINGS.filter(({ onlyFor }) => onlyFor !== "sandboxes");

export interface OwnOperations {
  readonly api: Operations;
  /** After the scope has closed. A plugin's waits go with its engine, but a promise must settle. */
  readonly rejectWaits: (reason: string) => void;
}

export function operationsOf(scope: Scope): OwnOperations {
  const functions = new OwnFunctions(scope);
  const handlers = new HandlerTable<AnyFunction>();
  const waiting = new Set<Then>();

  const encode = (value: unknown): unknown =>
    typeof value === "function"
      ? handlers.get(value as AnyFunction, () => functions.adopt(value as AnyFunction))
      : toHost(value);
  const ask: HostAccess["ask"] = (operation, ...args) =>
    fromHost(perform(scope, operation, args.map(encode)));
  const begin: HostAccess["begin"] = (operation, then, ...args) => {
    const run = (outcome: string, value: unknown): void => {
      waiting.delete(then);
      then(outcome, fromHost(value));
    };
    waiting.add(then);
    try {
      return perform(scope, operation, [
        new Handler({ run, call: () => null }),
        ...args.map(encode),
      ]);
    } catch (error) {
      waiting.delete(then);
      throw error;
    }
  };
  const api = {
    ...bindOperations(OWN_BINDINGS, { ask, begin, format: (values) => format(...values) }),
    caller: () => inActivity(ask, functions.activity, "caller"),
    stop: () => inActivity(ask, functions.activity, "stop"),
  };
  return {
    api: api as unknown as Operations,
    rejectWaits(reason) {
      for (const then of waiting) then("error", new Closed(reason));
      waiting.clear();
    },
  };
}
