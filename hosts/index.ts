// The one list of languages.
import type { Adapter } from "../src/adapter.ts";
import { commandAdapter } from "./command/adapter.ts";
import { javaAdapter } from "./java/adapter.ts";
import { jsAdapter } from "./js/adapter.ts";
import { luaAdapter } from "./lua/adapter.ts";
import { nativeAdapter } from "./native/adapter.ts";
import { PythonAdapter } from "./python/adapter.ts";

/** Unlisted scripts load in this order. `ownsProcess` is false inside another program. */
export function createAdapters({ ownsProcess = false } = {}): Adapter[] {
  return [
    nativeAdapter,
    new PythonAdapter(ownsProcess),
    luaAdapter,
    jsAdapter,
    javaAdapter,
    commandAdapter,
  ];
}
