// Finds packages and our own files, and loads them only when needed.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { explainMissing } from "./parts.ts";

const require = createRequire(import.meta.url);

function load(name: string): unknown {
  try {
    return require(name);
  } catch (error) {
    throw explainMissing(name, error);
  }
}

/** Puts off loading a package, or other costly set-up, until it is first needed. */
export function lazy<Value extends object | string>(
  create: (load: NodeJS.Require) => Value,
): () => Value {
  let value: Value | undefined;
  return () => (value ??= create(Object.assign(load, require)));
}

/** The absolute path of a file that ships in this package, from the sources and from dist alike. */
export function packageFile(path: string): string {
  return require.resolve(`#package/${path}`);
}

export function versionOf(packageName: string): string {
  // Not every package exports its package.json.
  const folders = require.resolve.paths(packageName) ?? [];
  const file = folders
    .map((folder) => path.join(folder, packageName, "package.json"))
    .find(existsSync);
  return file === undefined ? "" : (require(file) as { version: string }).version;
}
