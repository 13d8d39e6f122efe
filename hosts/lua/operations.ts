// The functions of a script's `api`.
import { snakeCase } from "../../src/adapter.ts";
import { type Binding, BINDINGS } from "../shared/perform.ts";
import { type Bridge, refusing } from "./bridge.ts";
import type { HostFunction, LuaThread } from "./engine.ts";
import { LuaHandlers } from "./handlers.ts";
import { http } from "./http.ts";
import { jsonFunctions } from "./json.ts";
import type { Fields } from "./fields.ts";
import type { LuaOutput } from "./output.ts";
import type { Tasks } from "./tasks.ts";

export function apiFunctions(bridge: Bridge, tasks: Tasks, output: LuaOutput): Fields {
  const { data, limits } = bridge;
  const handlers = new LuaHandlers(bridge, tasks);

  function readArguments(L: LuaThread, takesFunctions: boolean): unknown[] {
    const args = new Array<unknown>(L.top());
    for (let index = 1; index <= args.length; index++) {
      const type = L.type(index);
      const isHandler = type === "function" && takesFunctions;
      args[index - 1] = isHandler ? handlers.at(L, index) : data.read(L, index, type);
    }
    return args;
  }

  function bind({ name, operation, logsAt, returnsArgument, waits }: Binding): HostFunction {
    if (operation === "log") return output.logger(logsAt);
    if (waits) {
      return tasks.bind({
        name: snakeCase(name),
        operation,
        readArguments: (L) => readArguments(L, false),
        pushResult: bridge.push.bind(bridge),
      });
    }
    return (L) => {
      const result = bridge.ask(L, operation, readArguments(L, true));
      if (returnsArgument === undefined) bridge.push(L, result);
      else L.pushCopy(returnsArgument + 1);
      limits.enforceIfLate(L);
      return 1;
    };
  }

  return {
    ...Object.fromEntries(BINDINGS.map((binding) => [snakeCase(binding.name), bind(binding)])),
    bytes: data.bytes.create,
    map: refusing(data.declareMap.bind(data)),
    json: jsonFunctions(bridge),
    http: refusing(tasks.bind(http(bridge))),
  };
}
