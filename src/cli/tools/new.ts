// `plugbus new`: adds a plugin from a template.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { type PluginKind, takes } from "../../folder/kind.ts";
import { stat } from "../../base/files.ts";
import { buildNew, LIBRARY_SUFFIX } from "./build.ts";
import { createFile, packageFolder, requireHostFolder, shown, ToolError } from "./files.ts";
import { withListing } from "../../packages/ini-edit.ts";

/** A template without a folder is compiled, and has to be listed. */
export interface Template {
  readonly extension: string;
  readonly folder: string;
}

/** By the word for each: the language, or else the extension, as in `ts` and `cpp`. */
export function findTemplates(kinds: readonly PluginKind[]): Map<string, Template> {
  const templates = readdirSync(packageFolder("templates/plugin")).map((file) => {
    const extension = path.extname(file);
    const kind = kinds.find((each) => each.scripts && takes(each, file));
    const word = kind?.extensions[0] === extension ? kind.language : extension.slice(1);
    return [word === "rs" ? "rust" : word, { extension, folder: kind?.language ?? "" }] as const;
  });
  return new Map(templates.sort(([a], [b]) => a.localeCompare(b)));
}

export function sourceFor({ extension }: Template, name: string): string {
  const file = path.join(packageFolder("templates/plugin"), `plugin${extension}`);
  const className = name.replace(/(?:^|-+)(.?)/g, (_, letter: string) => letter.toUpperCase());
  return readFileSync(file, "utf8")
    .replaceAll("PLUGIN_NAME", name)
    .replaceAll("PLUGIN_CLASS", className);
}

/** Adds a small plugin to the host folder around the working directory. */
export function addPlugin(
  templates: ReadonlyMap<string, Template>,
  language: string,
  name: string,
): void {
  const root = requireHostFolder();
  const { extension, folder } = templates.get(language) as Template;
  const file = path.join(root, "plugins", folder, name + extension);
  const library = name + LIBRARY_SUFFIX;
  const configFile = path.join(root, "plugins.ini");

  // In any language, or the name would no longer tell which plugin a section is for.
  const namesakes = [...templates.values()].map((kind) =>
    path.join(kind.folder, name + kind.extension),
  );
  const taken = [...namesakes, library].map((each) => path.join(root, "plugins", each)).find(stat);
  if (taken !== undefined) {
    throw new ToolError(`${shown(taken)} exists already, and is left as it is`);
  }
  const config = stat(configFile) ? readFileSync(configFile) : Buffer.alloc(0);
  const listed = folder ? undefined : withListing(config, name, library);

  createFile(file, sourceFor({ extension, folder }, name));
  console.log(`created ${shown(file)}`);
  if (!listed) return;
  try {
    // Before it is listed, so that a running host finds the library there.
    buildNew(file);
  } finally {
    writeFileSync(configFile, listed);
    console.log(`listed ${name} in ${shown(configFile)}`);
  }
}
