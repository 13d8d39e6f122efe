// Stages the files of a catalogue's plugins. They go where DLLPluginSystem has them, so that those
// which name each other by file still meet.
import { createHash } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { unescape } from "node:querystring";
import { Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { MIB } from "../base/limits.ts";
import { PLATFORM } from "../folder/package-main.ts";
import {
  BUILT_IN_IDS,
  type Catalog,
  type CatalogEntry,
  type Release,
  runsHere,
} from "./catalog.ts";
import { download } from "./download.ts";
import { lstat } from "./files.ts";
import type { SharedPlugin } from "./ledger.ts";
import { assertPluginName } from "./names.ts";
import { about } from "./text.ts";
import type { Workspace } from "./workspace.ts";

const FILE_LIMIT = 256 * MIB;
const EXTENSIONS: Readonly<Record<string, string>> = { dll: ".dll", so: ".so", python: ".py" };
/** The host's own, and the devices of Windows. */
const SPECIAL = /^(lib(python|lua|js)|con|prn|aux|nul|com\d|lpt\d)$/i;

const digest = (bytes: Buffer): string => createHash("sha256").update(bytes).digest("hex");

function urlOf(release: Release, catalog: Catalog): URL {
  const url = URL.canParse(release.url, catalog.url.href) && new URL(release.url, catalog.url);
  // A catalogue on a server has no business with local files.
  const schemes = ["https:", "http:", catalog.url.protocol];
  if (url && release.url !== "" && schemes.includes(url.protocol)) return url;
  throw new Refusal(`"${release.url}" is no http or https address`);
}

/** The file is named after the id. An address that suggests a way out is refused too. */
function referenceFor({ id, type }: CatalogEntry, url: URL): string {
  const name = id + (EXTENSIONS[type] ?? "");
  const suggested = unescape(url.pathname.split("/").at(-1) ?? "");
  if (/[/\\]/.test(id)) throw new Refusal(`its file name "${name}" leaves the folder`);
  if (suggested.split(/[/\\]/).includes("..")) {
    throw new Refusal(`its file name "${suggested}" leaves the folder`);
  }
  assertPluginName(id);
  if (SPECIAL.test(id)) throw new Refusal(`a plugin's file cannot be called ${name}`);
  return type === "python" ? `python/${name}` : name;
}

function releaseOf({ type, releases }: CatalogEntry, version: string | undefined): Release {
  if (!Object.hasOwn(EXTENSIONS, type)) {
    throw new Refusal(`its type "${type}" is not DLL, SO or Python`);
  }
  if (!runsHere(type)) {
    throw new Refusal(`it has no build for ${PLATFORM}, as its type is ${type.toUpperCase()}`);
  }
  const release = releases.find((each) => version === undefined || each.version === version);
  if (!release) throw new Refusal(`the catalogue has no release ${version ?? "of it"}`);
  return release;
}

/** The catalogue's plugins of one change. */
export class CatalogChange {
  readonly #plugins: Map<string, SharedPlugin>;

  constructor(private readonly workspace: Workspace) {
    const ours = workspace.before.filter((each) => each.download);
    this.#plugins = new Map(ours.map((each) => [each.package, each]));
  }

  /** Those that are wanted or needed, each after what it needs. The files of the others go. */
  finish(without?: SharedPlugin): SharedPlugin[] {
    const kept = new Set<SharedPlugin>();
    const keep = (id: string, chain: readonly string[]): void => {
      if (chain.includes(id)) {
        throw new Refusal(`plugins need each other in a circle: ${[...chain, id].join(" -> ")}`);
      }
      const plugin = this.#plugins.get(id);
      for (const need of plugin?.needs ?? []) keep(need, [...chain, id]);
      if (plugin) kept.add(plugin);
    };
    for (const [id, each] of this.#plugins) if (each.isWanted && each !== without) keep(id, []);
    for (const old of this.workspace.before.filter((each) => each.download)) {
      const to = this.#fileOf(old.reference);
      const stays = [...kept].some(({ reference }) => reference === old.reference);
      if (!stays && lstat(to)) this.workspace.moves.push({ from: undefined, to });
    }
    return [...kept];
  }

  async add(catalog: Catalog, id: string, version?: string): Promise<SharedPlugin> {
    const plugin = { ...(await this.fetch(catalog, id, version)), isWanted: true };
    this.#plugins.set(id, plugin);
    return plugin;
  }

  /** That release or the newest, with what it needs and is not there yet. */
  async fetch(catalog: Catalog, id: string, version?: string): Promise<SharedPlugin> {
    if (BUILT_IN_IDS.includes(id)) throw new Refusal(`${id} is built into plugbus`);
    const entry = catalog.entries.find((each) => each.id === id);
    if (!entry) throw new Refusal(`the catalogue has no plugin with the id "${id}"`);
    const { release, url, reference } = about(id, () => {
      const release = releaseOf(entry, version);
      const url = urlOf(release, catalog);
      return { release, url, reference: referenceFor(entry, url) };
    });
    const old = this.#plugins.get(id);
    const isOurs = [...this.#plugins.values()].some((each) => each.reference === reference);
    if (old?.reference !== reference && (isOurs || lstat(this.#fileOf(reference)))) {
      throw new Refusal(`${id}: the file name is taken by plugins/${reference}`);
    }
    const plugin = {
      plugin: id,
      package: id,
      version: release.version,
      reference,
      language: entry.type === "python" ? "python" : "native",
      isWanted: old?.isWanted ?? false,
      needs: entry.needs,
      options: { ...(entry.needs[0] && { requires: entry.needs.join(", ") }) },
      config: {},
      requirements: [],
      download: { type: entry.type, sha256: await this.#stage(id, release, url, reference) },
    };
    this.#plugins.set(id, plugin);
    for (const need of entry.needs) if (!this.#plugins.has(need)) await this.fetch(catalog, need);
    return plugin;
  }

  /** Those whose file is not there as it was added. */
  async missing(): Promise<SharedPlugin[]> {
    const missing = [];
    for (const plugin of this.#plugins.values()) {
      const file = this.#fileOf(plugin.reference);
      const isThere = stat(file) && digest(await readFile(file)) === plugin.download?.sha256;
      if (!isThere) missing.push(plugin);
    }
    return missing;
  }

  /** The very file that was agreed to. */
  async restore(catalog: Catalog, old: SharedPlugin): Promise<void> {
    const { download: now } = await this.fetch(catalog, old.package, old.version);
    if (now?.sha256 === old.download?.sha256) return;
    throw new Refusal(
      `${old.package} ${old.version} is no longer the file that was added; plugbus update takes the new one`,
    );
  }

  #fileOf(reference: string): string {
    if (!/^(python\/)?\w[\w.+-]*$/.test(reference)) {
      throw new Refusal(`plugins/package.json names "${reference}", which no catalogue brings`);
    }
    return path.join(this.workspace.folder.plugins, reference);
  }

  /** Returns the file's digest. */
  async #stage(id: string, release: Release, url: URL, reference: string): Promise<string> {
    const { workspace } = this;
    const bytes = await workspace.step(`downloading ${id} ${release.version}`, () =>
      download(id, url, FILE_LIMIT, workspace.dialogue.signal),
    );
    if (bytes.length === 0) throw new Refusal(`${id}: its file is empty`);
    // The trial finds a script by its reference. A library must not be where Python would import it.
    const from = workspace.staged(reference.endsWith(".py") ? reference : `downloads/${reference}`);
    const to = this.#fileOf(reference);
    if (!stat(to) || !bytes.equals(await readFile(to))) {
      await mkdir(path.dirname(from), { recursive: true });
      await writeFile(from, bytes);
      workspace.moves.push({ from, to });
    }
    return digest(bytes);
  }
}
