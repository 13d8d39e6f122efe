// The adapter for JavaScript and TypeScript.
import { type Adapter, isIsolated } from "../../src/adapter.ts";
import { prepareSandbox } from "../process/sandbox/launch.ts";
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
    const files = new ModuleFiles(jsAdapter, source);
    if (isIsolated(source.options)) {
      return prepareSandbox(source, "js", {
        read_module: files.read.bind(files),
        find_module: files.find.bind(files),
        bundles: files.bundles.bind(files),
        place_of_import: files.placeOf.bind(files),
      });
    }
    const plugin = new JsPlugin(files, source.options.memory);
    warnOfSmallBallast(source.log);
    return plugin;
  },
};
