import type { Adapter } from "../../src/adapter.ts";
import { LuaModules } from "./modules.ts";
import { LuaPlugin } from "./plugin.ts";

export const luaAdapter: Adapter = {
  language: "lua",
  extensions: [".lua"],
  sandboxed: true,
  scripts: { entryFiles: ["init.lua"] },

  prepare(source) {
    const modules = new LuaModules(luaAdapter, source);
    return new LuaPlugin(modules.read(source.file), modules);
  },
};
