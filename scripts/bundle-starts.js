// Bundles what a process or a thread begins with: it starts sooner from one file than from a hundred.
import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { writeLicences } from "./licences.js";

/** Each is replaced by its bundle. */
const IN_PLACE = [
  "src/scope/watchdog/thread.js",
  "hosts/native/child/main.js",
  "hosts/native/child/pipe-reader.js",
  "hosts/process/command-supervisor.js",
  "hosts/python/supervisor.js",
];
/** These are spared Node's loader of ES modules. */
const AS_COMMONJS = ["src/cli/start", "hosts/sandbox-child"];
/** The packages that every start of the command needs. */
const IN_COMMAND = ["commander", "ini", "tinyqueue"];

/** @type {import("esbuild").BuildOptions} */
const FOR_NODE = { bundle: true, platform: "node" };
/** @type {import("esbuild").BuildOptions} */
const COMMONJS = { ...FOR_NODE, format: "cjs", define: { "import.meta.url": "__filename" } };

/**
 * One script, so that V8 can cache it and each class exists once. What is behind an `import()`, with
 * the packages that it needs, still runs only when that is called.
 */
async function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  await build({
    ...COMMONJS,
    entryPoints: ["dist/src/cli/main.js"],
    outfile: "dist/src/cli/main.bundle.js",
    external: Object.keys(dependencies).filter((name) => !IN_COMMAND.includes(name)),
    // Each start reads it, and checks it against the cache.
    minifyWhitespace: true,
    lineLimit: 200,
    banner: { js: '(function (require, __filename) { "use strict"; const module = {};' },
    footer: { js: "return module.exports; })" },
  });
  const packages = IN_COMMAND.map((name) => `node_modules/${name}`);
  writeLicences("dist/src/cli", packages);
}

export async function bundleStarts() {
  await bundleCommand();
  await build({
    ...COMMONJS,
    entryPoints: AS_COMMONJS.map((file) => `dist/${file}.js`),
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
    packages: "external",
    minifyWhitespace: true,
    lineLimit: 200,
    banner: { js: '"use strict";' },
  });
  await build({
    ...FOR_NODE,
    entryPoints: IN_PLACE.map((file) => `dist/${file}`),
    outdir: "dist",
    allowOverwrite: true,
    packages: "external",
    format: "esm",
  });
}
