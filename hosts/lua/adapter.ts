import type { Adapter } from "../../src/adapter.ts";
import { versionOf } from "../../src/lazy.ts";
import { LuaModules } from "./modules.ts";
import { LuaPlugin } from "./plugin.ts";

export const luaAdapter: Adapter = {
  language: "lua",
  extensions: [".lua"],
  sandboxed: true,
  scripts: { entryFiles: ["init.lua"] },

  describeEngine: () => `fengari ${versionOf("fengari")} (Lua 5.3)`,

  prepare(source) {
    const modules = new LuaModules(luaAdapter, source);
    return new LuaPlugin(modules.read(source.file), modules);
  },
};
