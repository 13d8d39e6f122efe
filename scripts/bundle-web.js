// Makes each compiled file of hosts/js/guest/web/ a CommonJS script that holds its libraries.
import { readdirSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { writeLicences } from "./licences.js";

const FOLDER = "dist/hosts/js/guest/web";

/** whatwg-url expects these as globals, where a plugin may have put something else. */
const PRELUDES = new Map([
  ["url.js", 'const { TextDecoder, TextEncoder } = require("./encoding.js");'],
]);

/**
 * Our own files stay apart, so that each loads once, and only when it is needed.
 * @type {import("esbuild").Plugin}
 */
const ownFilesApart = {
  name: "own-files-apart",
  setup(bundler) {
    bundler.onResolve({ filter: /^\./ }, ({ kind, resolveDir }) =>
      kind !== "entry-point" && resolveDir === path.resolve(FOLDER) ? { external: true } : null,
    );
  },
};

/**
 * Returns the files that went into it.
 * @param {string} file
 */
async function bundle(file) {
  const { metafile } = await build({
    entryPoints: [`./${FOLDER}/${file}`],
    outdir: FOLDER,
    allowOverwrite: true,
    bundle: true,
    plugins: [ownFilesApart],
    banner: { js: `"use strict";${PRELUDES.get(file) ?? ""}` },
    format: "cjs",
    // A build for browsers would count on the very globals that these provide.
    platform: "neutral",
    mainFields: ["main"],
    target: "es2022",
    minify: true,
    keepNames: true,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

export async function bundleWeb() {
  const files = readdirSync(FOLDER).filter((file) => file.endsWith(".js"));
  const inputs = (await Promise.all(files.map(bundle))).flat();
  const packages = inputs.flatMap((file) => /.*node_modules\/(?:@.+?\/)?[^/]+/.exec(file) ?? []);
  writeLicences(FOLDER, [...new Set(packages)].sort());
}
