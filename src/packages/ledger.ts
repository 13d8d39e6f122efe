// What has been added and agreed to. It is kept in plugins/package.json, beside npm's own list.
import { writeFileSync } from "node:fs";
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { isObject } from "../base/values.ts";
import { packageJsonIn } from "../folder/package-main.ts";
import type { Installed } from "./types.ts";

const FIELD = "plugbusInstalled";

export type Texts = Readonly<Record<string, string>>;

export interface SharedPlugin extends Installed {
  /** Its value in [PLUGINS]. */
  readonly reference: string;
  readonly language: string;
  /** False for one that only came along with another. */
  readonly isWanted: boolean;
  /** The plugins that it brings along. */
  readonly needs: readonly string[];
  /** As it asks for them, with keys in lower case. */
  readonly options: Texts;
  readonly config: Texts;
  /** The lines of its requirements.txt. */
  readonly requirements: readonly string[];
  /** The options and `config.` keys that the user has decided on, which no update touches. */
  readonly overridden?: readonly string[];
  /** For one from a catalogue. */
  readonly download?: { readonly type: string; readonly sha256: string };
}

export function isSamePackage(a: SharedPlugin, b: SharedPlugin): boolean {
  return a.package === b.package && !a.download === !b.download;
}

export function titleOf({ plugin, package: name, version }: Installed): string {
  return `${plugin} (${name} ${version})`;
}

/** An empty one if the folder has none. */
export function projectIn(directory: string): Record<string, unknown> {
  const project = packageJsonIn(directory);
  if (!project && stat(path.join(directory, "package.json"))) {
    throw new Refusal("plugins/package.json is not valid JSON");
  }
  return project ?? {};
}

/** What npm has been asked to install, by name. */
export function dependenciesIn(directory: string): Texts {
  const { dependencies } = projectIn(directory);
  return isObject(dependencies) ? (dependencies as Texts) : {};
}

function isEntry(entry: unknown): entry is SharedPlugin {
  return (
    isObject(entry) &&
    ["plugin", "package", "version", "reference"].every((key) => typeof entry[key] === "string") &&
    [entry.needs, entry.requirements].every(Array.isArray) &&
    [entry.options, entry.config].every(isObject)
  );
}

/** Each after those that it needs. */
export function readLedger(directory: string): SharedPlugin[] {
  const entries = projectIn(directory)[FIELD] ?? [];
  if (Array.isArray(entries) && entries.every(isEntry)) return entries;
  throw new Refusal(`${FIELD} in plugins/package.json is damaged; restore that file`);
}

export function writeLedger(directory: string, entries: readonly SharedPlugin[]): void {
  const project = projectIn(directory);
  const kept = entries.length > 0 ? entries : undefined;
  if (JSON.stringify(project[FIELD]) === JSON.stringify(kept)) return;
  const text = JSON.stringify({ ...project, [FIELD]: kept }, undefined, 2);
  writeFileSync(path.join(directory, "package.json"), `${text}\n`);
}
