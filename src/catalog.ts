import path from "node:path";
import type { Adapter } from "./adapter.ts";
import { type Config, type Listing, RESERVED_SECTIONS, type Warn } from "./config/config.ts";
import { PLUGIN_DEFAULTS } from "./config/options.ts";
import { Refusal } from "./errors.ts";
import type { HostFolder, PluginFile } from "./folder.ts";
import { Plugin } from "./plugin.ts";
import { nearest } from "./suggest.ts";

/** A part of the host that DLLPluginSystem had as a library: `python.dll`, `console.dll`. */
export class BuiltIn {
  constructor(
    readonly name: string,
    /** Whose folder it loads. */
    readonly adapter: Adapter | undefined,
  ) {}
}

function fileName(reference: string): string {
  return path.win32.basename(reference);
}

function stem(name: string): string {
  return path.parse(name).name.toLowerCase();
}

/** For references that may be bad: the reason comes out again when something tries to load them. */
function unlessRefused<Result>(lookUp: () => Result): Result | undefined {
  try {
    return lookUp();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

/** The plugins that a host knows of, their names and options, and the order they start in. */
export class Catalog {
  readonly startOrder: (Plugin | BuiltIn)[] = [];
  readonly #byName = new Map<string, Plugin>();
  readonly #folder: HostFolder;
  readonly #adapters: readonly Adapter[];

  constructor(folder: HostFolder, adapters: readonly Adapter[], config: Config, warn: Warn) {
    this.#folder = folder;
    this.#adapters = adapters;
    for (const listing of config.listings) this.#list(listing, config.listings, warn);
    for (const adapter of adapters.filter(({ scripts }) => scripts)) {
      this.startOrder.push(...this.unlistedScripts(adapter));
    }
    this.#applySections(config, warn);
  }

  get plugins(): Plugin[] {
    return [...this.#byName.values()];
  }

  /** The scripts in a language's folder that plugins.ini does not list. */
  unlistedScripts(adapter: Adapter): Plugin[] {
    return this.#folder
      .discover(adapter)
      .map((file) => this.#withFile(file)[0] ?? this.#add(file))
      .filter((plugin) => plugin.listedAt === undefined);
  }

  /** By name, unambiguous stem or path. Throws a Refusal that says why there is none. */
  find(reference: string): Plugin | BuiltIn {
    const found = this.#builtIn(reference) ?? this.#named(reference);
    if (found) return found;
    const file = this.#folder.locate(reference);
    if (!file) return this.#folderOf(reference) ?? this.#missing(reference);
    const known = this.#only(reference, this.#withFile(file));
    if (known) return known;
    if (!this.#folder.encloses(file.entry)) {
      throw new Refusal(`"${reference}" is a link to a file outside plugins/`);
    }
    return this.#add(file);
  }

  /** Looks again, because the file may have come or gone since the host started. */
  fileOf(plugin: Plugin): PluginFile {
    plugin.file = this.#folder.locate(plugin.reference);
    return plugin.file ?? this.#missing(plugin.reference);
  }

  #missing(reference: string): never {
    throw new Refusal(this.#folder.explainMissing(reference));
  }

  #named(reference: string): Plugin | undefined {
    const lower = reference.toLowerCase();
    const hasStem = ({ reference: known }: Plugin): boolean => stem(fileName(known)) === lower;
    return this.#byName.get(lower) ?? this.#only(reference, this.plugins.filter(hasStem));
  }

  #only(reference: string, matches: Plugin[]): Plugin | undefined {
    if (matches.length < 2) return matches[0];
    const names = matches.map(({ name }) => name).join(" or ");
    throw new Refusal(`"${reference}" is ambiguous: it could be ${names}`);
  }

  #withFile({ entry }: PluginFile): Plugin[] {
    return this.plugins.filter(({ file }) => file?.entry === entry);
  }

  #builtIn(reference: string): BuiltIn | undefined {
    const extension = path.extname(reference).toLowerCase();
    const libraries = this.#adapters.filter(({ scripts }) => !scripts);
    if (!libraries.some(({ extensions }) => extensions.includes(extension))) return undefined;
    const name = reference.slice(0, -extension.length).replace(/^lib/i, "");
    if (name.toLowerCase() !== "console") return this.#folderOf(name);
    return this.#folder.locate(reference) ? undefined : new BuiltIn("console", undefined);
  }

  #folderOf(name: string): BuiltIn | undefined {
    const language = name.toLowerCase();
    const adapter = this.#adapters.find((each) => each.scripts && each.language === language);
    return adapter && new BuiltIn(language, adapter);
  }

  #list({ at, key, reference }: Listing, all: readonly Listing[], warn: Warn): void {
    const file = unlessRefused(() => this.#folder.locate(reference));
    const builtIn = this.#builtIn(reference) ?? (file ? undefined : this.#folderOf(reference));
    if (builtIn) {
      this.startOrder.push(builtIn);
      return;
    }
    const upper = key.toUpperCase();
    const reserved = RESERVED_SECTIONS.includes(upper);
    if (reserved) warn(`${at}: "${key}" is a reserved name, so the plugin is named after its file`);
    const repeated = all.filter((other) => other.key.toUpperCase() === upper).length > 1;
    const namedByKey = upper !== "PLUGIN" && !reserved && !repeated;
    if (!namedByKey && file && this.#withFile(file).length > 0) {
      warn(`${at}: "${reference}" is already listed, and loads once`);
      return;
    }
    const name = namedByKey ? key : fileName(file?.location ?? reference);
    this.startOrder.push(this.#register(name, reference, file, at));
  }

  #add(file: PluginFile): Plugin {
    const reference = path.relative(this.#folder.plugins, file.location).replaceAll(path.sep, "/");
    return this.#register(fileName(reference), reference, file);
  }

  /** A name that is taken gives way to the path. */
  #register(name: string, reference: string, file?: PluginFile, listedAt?: string): Plugin {
    const free = [name, reference].find((each) => !this.#byName.has(each.toLowerCase()));
    const plugin = new Plugin(
      free ?? `plugins/${reference}`,
      reference,
      file,
      PLUGIN_DEFAULTS,
      listedAt,
    );
    this.#byName.set(plugin.name.toLowerCase(), plugin);
    return plugin;
  }

  #applySections({ sections }: Config, warn: Warn): void {
    for (const section of sections) {
      const plugin = unlessRefused(() => this.find(section.name));
      if (plugin instanceof Plugin) {
        plugin.options = { ...plugin.options, ...section.readOptions() };
        continue;
      }
      const known = [...RESERVED_SECTIONS, ...this.plugins.map(({ name }) => name)];
      const advice = `the nearest known one is [${nearest(section.name, known) ?? ""}]`;
      warn(`${section.at}: unknown section [${section.name}]; ${advice}`);
    }
  }
}
