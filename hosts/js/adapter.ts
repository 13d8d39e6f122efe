// The adapter for JavaScript and TypeScript.
import type { Adapter } from "../../src/adapter.ts";
import { describeEngine } from "./engine.ts";
import { JSON_EXTENSION } from "./json.ts";
import { warnOfSmallBallast } from "./memory.ts";
import { ModuleFiles } from "./modules.ts";
import { JsPlugin } from "./plugin.ts";

const TEST_IMPORT =
  /(\bfrom|\bimport|\brequire\()\s*["'](vitest|(node|bun):test|@jest\/globals|@playwright\/test|mocha|jasmine|ava|tape?|uvu)["']/;

export const jsAdapter: Adapter = {
  language: "js",
  extensions: [".js", ".mjs", ".ts", ".mts"],
  sandboxed: true,
  scripts: {
    entryFiles: ["index.js", "index.mjs", "index.ts"],
    dataExtensions: [JSON_EXTENSION],
    ignored: /\.d\.m?ts$/,
    testImport: TEST_IMPORT,
  },
  describeEngine,

  prepare(source) {
    const plugin = new JsPlugin(new ModuleFiles(jsAdapter, source), source.options.memory);
    warnOfSmallBallast(source.log);
    return plugin;
  },
};
