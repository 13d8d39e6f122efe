// `plugbus init`: makes a host folder.
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { stat } from "../../base/files.ts";
import { createFile, packageFolder, shown } from "./files.ts";

/** Copied for editors, so that their settings hold no path to this installation. */
const EDITOR_FILES = [
  "api.py",
  "host.py",
  "api.lua",
  "api.d.ts",
  "declared.d.ts",
  "sandbox.d.ts",
  "plugin_api.h",
];
const SAMPLE = "welcome.lua";

/** Makes a host folder, or completes one. */
export function init(folder: string): void {
  const root = path.resolve(folder);
  const template = packageFolder("templates/host");
  // A folder that has its own plugins needs no sample.
  const isNew = !stat(path.join(root, "plugins"));
  const copies = [
    ...readdirSync(template, { recursive: true, encoding: "utf8" })
      .filter(
        (name) => stat(path.join(template, name))?.isFile() && (isNew || !name.endsWith(SAMPLE)),
      )
      .sort()
      .map((name) => [path.join(template, name), path.join(root, name)] as const),
    ...EDITOR_FILES.map(
      (name) => [path.join(packageFolder("api"), name), path.join(root, ".plugbus", name)] as const,
    ),
  ];
  for (const [from, to] of copies) {
    console.log(`${createFile(to, readFileSync(from)) ? "created" : "kept   "} ${shown(to)}`);
  }
  for (const language of ["python", "lua", "js"]) {
    mkdirSync(path.join(root, "plugins", language), { recursive: true });
  }
  console.log(
    `\nNext${shown(root) === "." ? "" : `, in ${shown(root)}`}: plugbus new python hello, then plugbus run`,
  );
}
