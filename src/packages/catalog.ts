// Reads a catalogue in DLLPluginSystem's format.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { Refusal } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";
import { isObject } from "../base/values.ts";
import type { HostFolder } from "../folder/host-folder.ts";
import { download } from "./download.ts";
import { bytesOf } from "./files.ts";
import { IniFile, readConfig } from "./ini-edit.ts";
import { printable } from "./text.ts";

export const CATALOG_PREFIX = "catalog:";
/** In DLLPluginSystem, Python is a plugin of its own, which has had these ids. */
export const BUILT_IN_IDS = ["python", "python-linux", "python-loader"];

export interface Release {
  readonly version: string;
  readonly url: string;
}

export interface CatalogEntry {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  readonly author: string;
  readonly category: string;
  /** In lower case. */
  readonly type: string;
  /** The ids of its required dependencies, less those that are built in. */
  readonly needs: readonly string[];
  /** The newest first. A version is any text, so only the order tells. */
  readonly releases: readonly Release[];
}

export interface Catalog {
  readonly url: URL;
  readonly entries: readonly CatalogEntry[];
}

function text(value: unknown): string {
  return typeof value === "string" || typeof value === "number" ? printable(String(value)) : "";
}

function objects(value: unknown): Record<string, unknown>[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

function readEntry(entry: Record<string, unknown>): CatalogEntry {
  return {
    id: text(entry.id),
    name: text(entry.name),
    description: text(entry.description),
    author: text(entry.author),
    category: text(entry.category),
    type: text(entry.type).toLowerCase(),
    needs: objects(entry.dependencies)
      .filter(({ required }) => Boolean(required))
      .map(({ id }) => text(id))
      .filter((id) => !BUILT_IN_IDS.includes(id)),
    releases: objects(entry.releases).map(({ version, url }) => ({
      version: text(version),
      url: text(url),
    })),
  };
}

export function runsHere(type: string): boolean {
  if (type === "dll") return process.platform === "win32";
  return type === "python" || (type === "so" && process.platform === "linux");
}

/** Undefined if plugins.ini names none. */
export async function readCatalog(
  folder: HostFolder,
  signal?: AbortSignal,
): Promise<Catalog | undefined> {
  const { host, unset } = readConfig(folder);
  if (host.catalog === undefined) {
    const ini = new IniFile(bytesOf(folder.configFile) ?? Buffer.alloc(0));
    if (unset !== undefined && ini.find("HOST", "catalog")) throw new Refusal(unset);
    return undefined;
  }
  const url =
    /^(https?|file):/i.test(host.catalog) && URL.canParse(host.catalog)
      ? new URL(host.catalog)
      : pathToFileURL(path.resolve(folder.root, host.catalog.replaceAll("\\", "/")));
  const bytes = await download("the catalogue", url, 16 * MIB, signal);
  let parsed: unknown;
  try {
    parsed = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw new Refusal("the catalogue is not JSON");
  }
  if (!isObject(parsed) || !Array.isArray(parsed.plugins)) {
    throw new Refusal('the catalogue has no list called "plugins"');
  }
  return { url, entries: objects(parsed.plugins).map(readEntry) };
}
