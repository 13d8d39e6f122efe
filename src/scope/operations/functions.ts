// Providing functions, and calling them.
import type { Value } from "../../base/values.ts";
import * as check from "../arguments.ts";
import type { ScopeState } from "../state.ts";

export function functionOperations(state: ScopeState) {
  const { registrations, runner } = state;
  const { functions } = state.services;
  return {
    provide(name: unknown, handler: unknown): void {
      state.assertOpen();
      const provided = check.name("provide", "the function's name", name);
      const target = check.handler("provide", handler);
      registrations.assertRoom("provide", "handlers");
      const invoke = runner.call.bind(runner, target, provided);
      const undo = functions.provide(provided, { plugin: state.name, invoke });
      registrations.add({ kind: "handlers", handler: target, undo });
    },

    call(name: unknown, ...args: unknown[]): Value {
      state.assertOpen();
      const provided = check.name("call", "the function's name", name);
      const values = args.map((each, index) =>
        check.value("call", `argument ${index + 1}`, each ?? null),
      );
      return functions.call(state.name, provided, values);
    },
  };
}
