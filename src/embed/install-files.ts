// Reads the language and the texts of an installed plugin.
import path from "node:path";
import { ArgumentError } from "../base/errors.ts";
import { SCRIPT_LIMIT } from "../base/limits.ts";
import type { HostFolder, PluginFile } from "../folder/host-folder.ts";
import type { PluginKind } from "../folder/kind.ts";
import { entriesOf } from "./install-options.ts";

/** The kind, and the names that its entry may have. A single source gets the first. */
function readLanguage(given: unknown, kinds: readonly PluginKind[]): [PluginKind, string[]] {
  const language = typeof given === "string" ? given.toLowerCase() : "";
  const kind = kinds.findLast((each) => each.language === (language === "ts" ? "js" : language));
  if (!kind?.scripts) {
    const known = kinds.filter(({ scripts }) => scripts).map((each) => each.language);
    const aside = kind
      ? `; a ${kind.runsCommands ? "command" : "native library"} loads only from a file`
      : "";
    throw new ArgumentError(`language must be one of ${[...known, "ts"].join(", ")}${aside}`);
  }
  if (language === "ts") return [kind, ["index.ts"]];
  const { entryFiles } = kind.scripts;
  return [kind, entryFiles.length > 0 ? [...entryFiles] : [`index${kind.extensions[0] ?? ""}`]];
}

function readPath(written: string): string {
  const file = path.posix.normalize(written.replaceAll("\\", "/"));
  if (/^(\/|[a-z]:|\.\.?(\/|$))|\/$|\p{Cc}/iu.test(file)) {
    throw new ArgumentError(
      `${JSON.stringify(written)} in files is no path of a file inside the plugin`,
    );
  }
  return file;
}

function readText(file: string, text: unknown): string {
  if (typeof text !== "string") throw new ArgumentError(`the content of ${file} must be text`);
  if (Buffer.byteLength(text) > SCRIPT_LIMIT.bytes) {
    throw new ArgumentError(`${file} is over the limit of ${SCRIPT_LIMIT.label}`);
  }
  return text;
}

/** The texts get paths in a folder that need not exist, which is how messages show them. */
export function readFiles(
  name: string,
  { language, source, files }: Record<"language" | "source" | "files", unknown>,
  folder: HostFolder,
): { file: PluginFile; texts: Map<string, string> } {
  const [kind, entryFiles] = readLanguage(language, folder.kinds);
  if ((source === undefined) === (files === undefined)) {
    throw new ArgumentError("it takes either source or files");
  }
  const location = path.join(folder.root, "installed", name.replace(/[/\\:]|^\./g, "_"));
  const texts = new Map<string, string>();
  const given = files === undefined ? { [entryFiles[0] ?? ""]: source } : files;
  for (const [written, text] of entriesOf("files", given)) {
    const file = path.join(location, readPath(written));
    if (texts.has(file)) throw new ArgumentError(`files has ${written} twice`);
    texts.set(file, readText(written, text));
  }
  const entry = entryFiles.map((each) => path.join(location, each)).find((each) => texts.has(each));
  if (entry === undefined) throw new ArgumentError(`files must have ${entryFiles.join(" or ")}`);
  if (!kind.sandboxed && texts.size > 1) {
    throw new ArgumentError(`an installed ${kind.language} plugin can have only one file`);
  }
  return { file: { kind, location, entry }, texts };
}
