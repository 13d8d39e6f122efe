// `plugbus new --package`: makes a folder with a plugin that can be published.
import path from "node:path";
import { stat } from "../../base/files.ts";
import { PLATFORM } from "../../folder/package-main.ts";
import { assertPluginName } from "../../packages/names.ts";
import { KEYWORD } from "../../packages/search.ts";
import { buildNew, LIBRARY_SUFFIX } from "./build.ts";
import { createFile, shown, ToolError } from "./files.ts";
import { sourceFor, type Template } from "./new.ts";

const MAIN_FILES: Readonly<Record<string, string>> = {
  ".lua": "init.lua",
  ".js": "index.js",
  ".ts": "index.ts",
  ".py": "main.py",
};
/** What the templates need, and no more. */
const CONFINED = { trusted: false, hears: "greet" };

export function createPackage(template: Template, name: string): void {
  assertPluginName(name);
  const packageName = `plugbus-${name.toLowerCase()}`;
  const directory = path.resolve(packageName);
  if (stat(directory)) {
    throw new ToolError(`${shown(directory)} exists already, and is left as it is`);
  }
  const source = MAIN_FILES[template.extension] ?? name + template.extension;
  const isNative = template.folder === "";
  const manifest = {
    name: packageName,
    version: "0.1.0",
    description: `The ${name} plugin for plugbus`,
    keywords: [KEYWORD],
    plugbus: {
      name,
      main: isNative ? { [PLATFORM]: `${PLATFORM}/${name}${LIBRARY_SUFFIX}` } : source,
      options: ["lua", "js"].includes(template.folder) ? CONFINED : {},
      config: {},
    },
  };
  const files = {
    "package.json": `${JSON.stringify(manifest, undefined, 2)}\n`,
    [source]: sourceFor(template, name),
    "README.md": `# ${name}\n\nA plugin for plugbus. In a host folder:\n\n    plugbus add ${packageName}\n`,
    // Without one npm goes by .gitignore, which often leaves out the libraries.
    ".npmignore": "*.tgz\n__pycache__\n.venv\n",
  };
  for (const [file, content] of Object.entries(files)) {
    createFile(path.join(directory, file), content);
    console.log(`created ${shown(path.join(directory, file))}`);
  }
  if (isNative) buildNew(path.join(directory, source));
  console.log(`to try it, in a host folder: plugbus add ${directory}`);
}
