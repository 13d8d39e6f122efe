// The adapter for Lua, on either engine.
import { type Adapter, isIsolated } from "../../src/adapter.ts";
import { prepareSandbox } from "../process/sandbox/launch.ts";
import { fengari } from "./fengari/state.ts";
import { LuaModules } from "./modules.ts";
import { LuaPlugin } from "./plugin.ts";
import { wasmoon } from "./wasmoon/state.ts";

const ENGINES = { fengari, wasmoon };
const TEST_IMPORT = /\brequire[\s(]*["'](busted|luaunit|lunit|lust)\b/;

export const luaAdapter: Adapter = {
  language: "lua",
  extensions: [".lua"],
  sandboxed: true,
  hasEngines: true,
  scripts: { entryFiles: ["init.lua"], testImport: TEST_IMPORT },

  describeEngine: () => `${fengari.describe()}, ${wasmoon.describe()}`,

  prepare(source) {
    const modules = new LuaModules(luaAdapter, source);
    const main = modules.read(source.file);
    if (isIsolated(source.options)) {
      return prepareSandbox(source, source.options.engine, {
        main_chunk: () => main,
        find_module: modules.find.bind(modules),
      });
    }
    return new LuaPlugin(ENGINES[source.options.engine].createState(), main, modules);
  },
};
