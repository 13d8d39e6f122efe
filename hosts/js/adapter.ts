import type { Adapter } from "../../src/adapter.ts";
import { JsPlugin } from "./plugin.ts";

export const jsAdapter: Adapter = {
  language: "js",
  extensions: [".js", ".mjs"],
  sandboxed: true,
  scripts: { entryFiles: ["index.js", "index.mjs"] },
  prepare: (source) => new JsPlugin(jsAdapter, source),
};
