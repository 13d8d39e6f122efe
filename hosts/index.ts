// The one list of languages.
import type { Adapter } from "../src/adapter.ts";
import { jsAdapter } from "./js/adapter.ts";
import { luaAdapter } from "./lua/adapter.ts";
import { nativeAdapter } from "./native/adapter.ts";
import { PythonAdapter } from "./python/adapter.ts";

/** Unlisted scripts load in this order. */
export function createAdapters(): Adapter[] {
  return [nativeAdapter, new PythonAdapter(), luaAdapter, jsAdapter];
}
