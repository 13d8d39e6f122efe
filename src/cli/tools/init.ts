// `plugbus init`: makes a host folder.
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { stat } from "../../base/files.ts";
import type { PluginKind } from "../../folder/kind.ts";
import { createFile, packageFolder, shown } from "./files.ts";

/** Of api/. The crate is for Cargo, which finds it in the package. */
const NOT_FOR_EDITORS = /^rust\b|__pycache__/;
const SAMPLE = "welcome.lua";

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => stat(path.join(folder, name))?.isFile())
    .sort();
}

/** Makes a host folder, or completes one. */
export function init(folder: string, kinds: readonly PluginKind[]): void {
  const root = path.resolve(folder);
  const [template, api] = [packageFolder("templates/host"), packageFolder("api")];
  // A folder that has its own plugins needs no sample.
  const isNew = !stat(path.join(root, "plugins"));
  const copies = [
    ...filesIn(template)
      .filter((name) => isNew || !name.endsWith(SAMPLE))
      .map((name) => [path.join(template, name), path.join(root, name)] as const),
    // Copied, so that the editors' settings hold no path to this installation.
    ...filesIn(api)
      .filter((name) => !NOT_FOR_EDITORS.test(name))
      .map((name) => [path.join(api, name), path.join(root, ".plugbus", name)] as const),
  ];
  for (const [from, to] of copies) {
    console.log(`${createFile(to, readFileSync(from)) ? "created" : "kept   "} ${shown(to)}`);
  }
  for (const { language } of kinds.filter(({ scripts }) => scripts)) {
    mkdirSync(path.join(root, "plugins", language), { recursive: true });
  }
  console.log(
    `\nNext${shown(root) === "." ? "" : `, in ${shown(root)}`}: plugbus new python hello, then plugbus run`,
  );
}
