// Starts one Lua plugin, `a`, on an engine.
import { startHost } from "../../support/host.ts";

export const starter =
  (engine) =>
  (source, options = "", others = {}) =>
    startHost({
      "plugins.ini": `[PLUGINS]\na = a.lua\n[HOST]\nengine = ${engine}\n[a]\n${options}`,
      "plugins/lua/a.lua": source,
      ...others,
    });

/** Lua that prints the error of an expression. */
export const printError = (expression) =>
  `print((select(2, pcall(function() return ${expression} end))))`;
