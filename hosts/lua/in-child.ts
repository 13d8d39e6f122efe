// Prepares a Lua plugin in a child process, with its files from the host.
import type { Ask } from "../process/sandbox/plugin.ts";
import type { LuaEngine } from "./engine.ts";
import type { Chunk } from "./modules.ts";
import { LuaPlugin } from "./plugin.ts";

export function prepareLua(engine: LuaEngine, ask: Ask): LuaPlugin {
  const find = (name: string): Chunk => ask("find_module", name) as Chunk;
  return new LuaPlugin(engine.createState(), ask("main_chunk") as Chunk, { find });
}
