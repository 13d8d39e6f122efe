// Prepares a JS plugin in a child process, with its modules from the host.
import type { Ask } from "../process/sandbox/plugin.ts";
import { claimProcess } from "./engine.ts";
import type { Code, LinkedBundle, ModuleSupply } from "./graph.ts";
import { limitBallast } from "./memory.ts";
import { JsPlugin } from "./plugin.ts";

/** `heap` is how many megabytes past its limit a plugin may get before V8 ends the process. */
export function prepareJs(ask: Ask, memory: number, heap: number): JsPlugin {
  claimProcess();
  limitBallast(heap);
  const supply: ModuleSupply = {
    read: (...args) => ask("read_module", ...args) as Code,
    find: (...args) => ask("find_module", ...args) as number | null,
    bundles: (...args) => ask("bundles", ...args) as LinkedBundle[],
    placeOf: (...args) => ask("place_of_import", ...args) as string,
  };
  return new JsPlugin(supply, memory);
}
