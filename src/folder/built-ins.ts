// Recognizes the names by which plugins.ini and plugins can ask for a part of the host.
import path from "node:path";
import type { HostFolder } from "./host-folder.ts";
import type { PluginKind } from "./kind.ts";

/** A part of the host that DLLPluginSystem had as a library: `python.dll`, `console.dll`. */
export class BuiltIn {
  constructor(
    readonly name: string,
    /** Whose folder it loads. */
    readonly kind: PluginKind | undefined,
  ) {}
}

/** Under any other name, such as `java.dll`, a library that is really there is a plugin. */
const ALWAYS_BUILT_IN = /^(python|lua|js)$/i;

/** By a name such as `lua`. */
export function builtInForLanguage(folder: HostFolder, name: string): BuiltIn | undefined {
  const language = name.toLowerCase();
  const kind = folder.kinds.find((each) => each.scripts && each.language === language);
  return kind && new BuiltIn(language, kind);
}

/** By a name such as `lua.dll` or `libconsole.so`. */
export function builtInForLibrary(folder: HostFolder, reference: string): BuiltIn | undefined {
  const extension = path.extname(reference).toLowerCase();
  const libraries = folder.kinds.filter(({ scripts }) => !scripts);
  if (!libraries.some(({ extensions }) => extensions.includes(extension))) return undefined;
  const name = reference.slice(0, -extension.length).replace(/^lib/i, "");
  if (ALWAYS_BUILT_IN.test(name)) return builtInForLanguage(folder, name);
  const isConsole = /^console$/i.test(name);
  const part = isConsole ? new BuiltIn("console", undefined) : builtInForLanguage(folder, name);
  return part && !folder.locate(reference) ? part : undefined;
}
