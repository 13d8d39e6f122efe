// Makes a table of the host's functions and constants.
import type { HostFunction, LuaThread } from "./engine.ts";

export interface Fields {
  readonly [name: string]: HostFunction | string | boolean | Fields;
}

export function pushFields(L: LuaThread, fields: Fields): void {
  L.reserve(3);
  L.pushTable();
  for (const [name, value] of Object.entries(fields)) {
    L.pushText(name);
    if (typeof value === "function") L.pushFunction(value);
    else if (typeof value === "string") L.pushText(value);
    else if (typeof value === "boolean") L.pushBoolean(value);
    else pushFields(L, value);
    L.setField();
  }
}
