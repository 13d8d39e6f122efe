// The plugins that a host knows of, their names and options, and the order they start in.
import path from "node:path";
import { BuiltIn, builtInForLanguage, builtInForLibrary } from "./built-ins.ts";
import type { PluginKind } from "./kind.ts";
import { type Config, type Listing, RESERVED_SECTIONS } from "./plugins-ini.ts";
import type { Warn } from "./ini-values.ts";
import { HOST_DEFAULTS, pluginDefaults, type PluginOptions } from "./options.ts";
import { ConfigError, Refusal, unlessRefused } from "../base/errors.ts";
import type { HostFolder, PluginFile } from "./host-folder.ts";
import { findOverlap, stemOf, whyNoName } from "./names.ts";
import { rivalsOf, whyOverlaps } from "./overlaps.ts";
import { type Entry, Plugin } from "./plugin.ts";
import { applySections, type Matches } from "./sections.ts";
import { Suspicions } from "./suspicions.ts";

export type Target = Plugin | BuiltIn;

function fileName(reference: string): string {
  return path.win32.basename(reference);
}

export class Roster {
  startOrder: Target[] = [];
  /** Those of the folder. All three maps have their keys in lower case. */
  #byName = new Map<string, Plugin>();
  /** By the keys under which plugins.ini lists them. */
  #builtIns = new Map<string, BuiltIn>();
  #hostOptions = HOST_DEFAULTS;
  #suspicions = new Suspicions();
  /** No reading of the folder touches these. */
  #installed = new Map<string, Plugin>();

  constructor(readonly folder: HostFolder) {}

  get plugins(): Plugin[] {
    return [...this.#byName.values(), ...this.#installed.values()];
  }

  hasName(name: string): boolean {
    return this.#byName.has(name.toLowerCase()) || this.installed(name) !== undefined;
  }

  installed(name: string): Plugin | undefined {
    return this.#installed.get(name.toLowerCase());
  }

  defaultsFor(kind: PluginKind | undefined): PluginOptions {
    return pluginDefaults(this.#hostOptions, kind);
  }

  /** Throws a Refusal if the name is not to be had. */
  install(name: string, entry: Entry): Plugin {
    const lower = name.toLowerCase();
    const flaw = whyNoName(name, this.folder.kinds);
    if (flaw !== undefined) throw new Refusal(`the name ${flaw}`);
    const holder = builtInForLibrary(this.folder, name) ?? this.#named(name);
    if (holder) throw new Refusal(`the name is taken by ${holder.name}`);
    const other = findOverlap(lower, this.#byName.keys()) ?? this.#installedRival(name);
    if (other !== undefined) {
      throw new Refusal(`its own names would overlap with those of ${other}`);
    }
    const plugin = new Plugin(name, entry);
    this.#installed.set(lower, plugin);
    return plugin;
  }

  /**
   * Reads the folder afresh. A plugin whose name stays keeps its object, and one that has lost its
   * place stays while it is loaded. If this throws, nothing has changed. For `isEditPending` see
   * `Suspicions`.
   */
  update(config: Config, warn: Warn, isEditPending = false): void {
    const next = new Roster(this.folder);
    next.#installed = this.#installed;
    next.#suspicions = new Suspicions(next.#fill(config, this.plugins, warn), isEditPending);
    next.#raiseObjections(this);
    const kept = (fresh: Plugin): Plugin => {
      const plugin = this.#byName.get(fresh.name.toLowerCase()) ?? fresh;
      plugin.entry = fresh.entry;
      return plugin;
    };
    const byName = new Map([...next.#byName].map(([name, fresh]) => [name, kept(fresh)]));
    for (const [name, plugin] of this.#byName) {
      if (byName.has(name)) continue;
      plugin.entry = { ...plugin.entry, origin: "gone" };
      if (plugin.loaded) byName.set(name, plugin);
    }
    this.startOrder = next.startOrder.map((each) => (each instanceof Plugin ? kept(each) : each));
    this.#byName = byName;
    this.#builtIns = next.#builtIns;
    this.#hostOptions = config.host;
    this.#suspicions = next.#suspicions;
  }

  forget(plugin: Plugin): void {
    const name = plugin.name.toLowerCase();
    if (plugin.entry.origin !== "installed") this.#byName.delete(name);
    else if (this.#installed.get(name) === plugin) this.#installed.delete(name);
  }

  /** The scripts in a language's folder that plugins.ini does not list. */
  unlistedScripts(kind: PluginKind): Plugin[] {
    const known = new Map(this.plugins.map((plugin) => [plugin.entry.file?.entry, plugin]));
    return this.folder
      .discover(kind)
      .map((file) => known.get(file.entry) ?? this.#addUnlisted(file, "found"))
      .filter(({ entry }) => entry.origin === "found");
  }

  /**
   * By name, unambiguous stem or path. A file that nothing has named before joins the roster.
   * Throws a Refusal that says why there is none.
   */
  find(reference: string): Target {
    return this.installed(reference) ?? this.#inFolder(reference);
  }

  #inFolder(reference: string): Target {
    const found = builtInForLibrary(this.folder, reference) ?? this.#named(reference);
    if (found) return found;
    const file = this.folder.locate(reference);
    if (!file) return builtInForLanguage(this.folder, reference) ?? this.#missing(reference);
    const known = this.#only(reference, this.#withFile(file));
    if (known) return known;
    if (!this.folder.encloses(file.entry)) {
      throw new Refusal(`"${reference}" is a link to a file outside plugins/`);
    }
    return this.#addUnlisted(file, "asked");
  }

  /** Fills a new roster from the folder. */
  #fill(config: Config, earlier: readonly Plugin[], warn: Warn): Matches {
    if (config.unset !== undefined) throw new ConfigError(config.unset);
    this.#hostOptions = config.host;
    const uses = new Map<string, number>();
    for (const { key } of config.listings) {
      uses.set(key.toUpperCase(), (uses.get(key.toUpperCase()) ?? 0) + 1);
    }
    for (const listing of config.listings) {
      this.#addListed(listing, uses.get(listing.key.toUpperCase()) !== 1, warn);
    }
    for (const kind of this.folder.kinds.filter(({ scripts }) => scripts)) {
      this.startOrder.push(...this.unlistedScripts(kind));
      for (const stray of this.folder.misplaced(kind)) {
        if (this.#withFile(stray).length > 0) continue;
        const [shown, home] = [stray.location, this.folder.scriptFolder(stray.kind)].map((each) =>
          this.folder.display(each),
        );
        warn(`${shown ?? ""} does not load by itself; move it to ${home ?? ""}/`);
      }
    }
    for (const { name, entry } of earlier.filter((plugin) => plugin.entry.origin === "asked")) {
      const file = unlessRefused(() => this.folder.locate(entry.reference));
      if (file && this.#withFile(file).length > 0) continue;
      this.#register(name, { ...entry, file });
    }
    const matches = applySections(config.sections, this, this.#inFolder.bind(this), warn);
    for (const { enabled, unset } of this.plugins.map(({ entry }) => entry.options)) {
      if (enabled && unset !== undefined) throw new ConfigError(unset);
    }
    return matches;
  }

  /** Keeps those from running that could get trust, or names, that are not meant for them. */
  #raiseObjections(before: Roster): void {
    const plugins = [...this.#byName.values()];
    this.#suspicions.assertNoSlip(plugins, before.#suspicions);
    const earlier = ({ name }: Plugin): Plugin | undefined =>
      before.#byName.get(name.toLowerCase());
    const isOnRequest = (each: Plugin): boolean =>
      each.entry.origin === "asked" && !earlier(each)?.loaded;
    for (const plugin of plugins) {
      const { file, options } = earlier(plugin)?.entry ?? {};
      const wasTrusted =
        options?.trusted && !options.objection && file?.entry === plugin.entry.file?.entry;
      const suspicion = wasTrusted ? undefined : this.#suspicions.objectionTo(plugin);
      plugin.setObjection(suspicion ?? whyOverlaps(plugin, rivalsOf(plugin, plugins, isOnRequest)));
    }
  }

  #missing(reference: string): never {
    throw new Refusal(this.folder.explainMissing(reference));
  }

  #named(reference: string): Target | undefined {
    const lower = reference.toLowerCase();
    return (
      this.#byName.get(lower) ??
      this.#builtIns.get(lower) ??
      this.#only(
        reference,
        [...this.#byName.values()].filter(({ entry }) => stemOf(entry.reference) === lower),
      )
    );
  }

  #installedRival(name: string): string | undefined {
    return findOverlap(name.toLowerCase(), this.#installed.keys());
  }

  #only(reference: string, matches: Plugin[]): Plugin | undefined {
    if (matches.length < 2) return matches[0];
    const names = matches.map(({ name }) => name).join(" or ");
    throw new Refusal(`"${reference}" is ambiguous: it could be ${names}`);
  }

  #withFile(file: PluginFile): Plugin[] {
    return this.plugins.filter(({ entry }) => entry.file?.entry === file.entry);
  }

  #addListed(
    { at, key, reference, shown, unset }: Listing,
    keyIsRepeated: boolean,
    warn: Warn,
  ): void {
    // A bad reference is explained when the plugin is loaded.
    const file = unlessRefused(() => this.folder.locate(reference));
    const builtIn =
      builtInForLibrary(this.folder, reference) ??
      (file ? undefined : builtInForLanguage(this.folder, reference));
    const reserved = RESERVED_SECTIONS.includes(key.toUpperCase());
    const namedByKey = key.toUpperCase() !== "PLUGIN" && !reserved && !keyIsRepeated;
    const rival = namedByKey ? this.#installedRival(key) : undefined;
    if (rival !== undefined) {
      throw new ConfigError(`${at}: the name ${key} clashes with the installed plugin ${rival}`);
    }
    if (builtIn) {
      if (namedByKey) this.#builtIns.set(key.toLowerCase(), builtIn);
      this.startOrder.push(builtIn);
      return;
    }
    if (reserved) warn(`${at}: "${key}" is a reserved name, so the plugin is named after its file`);
    const isSame = ({ entry }: Plugin): boolean =>
      file ? entry.file?.entry === file.entry : entry.reference === reference;
    if (!namedByKey && this.plugins.some(isSame)) {
      warn(`${at}: "${shown}" is already listed, and loads once`);
      return;
    }
    const isSecret = fileName(shown) !== fileName(reference);
    const name = namedByKey ? key : fileName(isSecret ? shown : (file?.location ?? reference));
    const plugin = this.#register(name, { reference, file, origin: "listed", listedAt: at }, shown);
    plugin.entry = { ...plugin.entry, options: { ...plugin.entry.options, unset } };
    this.startOrder.push(plugin);
  }

  #addUnlisted(file: PluginFile, origin: Entry["origin"]): Plugin {
    const reference = path.relative(this.folder.plugins, file.location).replaceAll(path.sep, "/");
    const plugin = this.#register(fileName(reference), { reference, file, origin });
    // It may come between two readings of the folder.
    plugin.setObjection(this.#suspicions.objectionTo(plugin) ?? whyOverlaps(plugin, this.plugins));
    return plugin;
  }

  /** A name that is taken gives way to the path. */
  #register(name: string, entry: Omit<Entry, "options">, shown = entry.reference): Plugin {
    const options = this.defaultsFor(entry.file?.kind);
    const free = [name, shown].find(
      (each) => !this.hasName(each) && this.#installedRival(each) === undefined,
    );
    const plugin = new Plugin(free ?? `plugins/${shown}`, { ...entry, options });
    this.#byName.set(plugin.name.toLowerCase(), plugin);
    return plugin;
  }
}
