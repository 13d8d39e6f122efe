// The adapter for JavaScript and TypeScript.
import type { Adapter } from "../../src/adapter.ts";
import { describeEngine } from "./engine.ts";
import { JsPlugin } from "./plugin.ts";

export const jsAdapter: Adapter = {
  language: "js",
  extensions: [".js", ".mjs", ".ts", ".mts"],
  sandboxed: true,
  scripts: { entryFiles: ["index.js", "index.mjs", "index.ts"], ignored: /\.d\.m?ts$/ },
  describeEngine,
  prepare: (source) => new JsPlugin(jsAdapter, source),
};
