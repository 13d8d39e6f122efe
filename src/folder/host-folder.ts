import { readdirSync, realpathSync, statSync, type Stats } from "node:fs";
import path from "node:path";
import type { Adapter } from "../adapter.ts";
import { Refusal } from "../base/errors.ts";
import type { Sources } from "./sources.ts";

export interface PluginFile {
  readonly adapter: Adapter;
  /** The plugin's file or sub-folder. */
  readonly location: string;
  /** The file to run: the same, or the sub-folder's entry file. */
  readonly entry: string;
}

export function stat(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function list(directory: string): string[] {
  return stat(directory)?.isDirectory() ? readdirSync(directory) : [];
}

function contains(directory: string, file: string): boolean {
  const relative = path.relative(directory, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

function takes(adapter: Adapter, file: string): boolean {
  return adapter.extensions.includes(path.extname(file).toLowerCase());
}

function spellings(adapter: Adapter, name: string): string[] {
  if (adapter.spellings) return adapter.spellings(name);
  return takes(adapter, name) ? [name] : [name, ...adapter.extensions.map((end) => name + end)];
}

type LookUp = (base: string, relative: string) => string | undefined;

/** Finds a path as a system that ignores letter case would, so that one plugins.ini serves all. */
function findIgnoringCase(base: string, relative: string): string | undefined {
  let found = base;
  for (const part of relative.split(path.sep)) {
    const names = list(found);
    const lower = part.toLowerCase();
    const name = names.includes(part) ? part : names.find((each) => each.toLowerCase() === lower);
    if (name === undefined) return undefined;
    found = path.join(found, name);
  }
  return found;
}

/** The files of a host folder: which are plugins, and which a plugin may reach. */
export class HostFolder {
  readonly root: string;
  readonly plugins: string;
  readonly configFile: string;
  readonly adapters: readonly Adapter[];

  /** Without `discovers`, no script loads by itself. */
  constructor(
    root: string,
    adapters: readonly Adapter[],
    private readonly discovers = true,
  ) {
    this.root = path.resolve(root);
    this.plugins = path.join(this.root, "plugins");
    this.configFile = path.join(this.root, "plugins.ini");
    this.adapters = adapters;
  }

  /** How messages show a file. */
  display(file: string): string {
    return path.relative(this.root, file).replaceAll(path.sep, "/");
  }

  scriptFolder(adapter: Pick<Adapter, "language">): string {
    return path.join(this.plugins, adapter.language);
  }

  /** The scripts of a language that load by themselves, by name. */
  discover(adapter: Adapter): PluginFile[] {
    return this.#scriptsIn(this.scriptFolder(adapter), adapter);
  }

  /** The script files of other languages in this one's folder. */
  misplaced(adapter: Adapter): PluginFile[] {
    return this.adapters
      .filter((other) => other !== adapter && other.scripts)
      .flatMap((other) => this.#scriptsIn(this.scriptFolder(adapter), other))
      .filter(({ location, entry }) => location === entry);
  }

  isUnderPlugins(file: string): boolean {
    return contains(this.plugins, file);
  }

  /**
   * Whether the name has a language's extension in it, as libm.so.6 has. Hidden libraries are ours.
   */
  mayBeCode(file: string): boolean {
    const [stem, ...endings] = path.basename(file).toLowerCase().split(".");
    return this.adapters.some(
      ({ extensions, scripts }) =>
        (stem !== "" || scripts) && endings.some((ending) => extensions.includes(`.${ending}`)),
    );
  }

  /**
   * The plugin that a path under plugins/ stands for. Throws if it stands for several, or none can.
   */
  locate(reference: string): PluginFile | undefined {
    const relative = this.#relative(reference);
    const search = (lookUp: LookUp): PluginFile[] =>
      this.adapters.flatMap((adapter) => this.#find(adapter, relative, lookUp) ?? []);
    // Elsewhere the file system would find a name in another case, and report it in that case.
    const exact = process.platform === "linux" ? search((base, file) => path.join(base, file)) : [];
    const found = exact.length > 0 ? exact : search(findIgnoringCase);
    const library = found.find(({ adapter }) => !adapter.scripts);
    if (library || found.length < 2) return library ?? found[0];
    const choices = found.map(({ location }) => this.display(location));
    throw new Refusal(`"${reference}" is ambiguous: it could be ${choices.join(" or ")}`);
  }

  /** Why `locate` found nothing. */
  explainMissing(reference: string): string {
    const relative = this.#relative(reference);
    const typed = this.adapters.filter((adapter) => takes(adapter, relative));
    if (typed.length === 0 && stat(path.join(this.plugins, relative))) {
      const endings = this.adapters.flatMap((adapter) => adapter.extensions).join(", ");
      const entries = this.adapters.flatMap((adapter) => adapter.scripts?.entryFiles ?? []);
      return `"${reference}" is neither a plugin file (${endings}) nor a folder with ${entries.join(", ")}`;
    }
    const tried = typed
      .flatMap((adapter) => this.#candidates(adapter, relative))
      .map((candidate) => this.display(path.join(this.plugins, candidate)));
    const source = [".c", ".cpp", ".rs"]
      .map((end) => path.join(this.plugins, relative.replace(/\.\w+$/, "") + end))
      .find(stat);
    if (source !== undefined) {
      return `"${reference}" has not been built; run: plugbus build ${this.display(source)}`;
    }
    const where = tried.length > 0 ? `(looked for ${tried.join(", ")})` : "under plugins/";
    return `"${reference}" was not found ${where}`;
  }

  /** Whether a file is under plugins/ once every link has been followed. */
  encloses(file: string): boolean {
    return contains(realpathSync(this.plugins), realpathSync(file));
  }

  /** The first of `candidates` that a sandboxed script may import. */
  findImport(
    adapter: Adapter,
    sources: Sources,
    candidates: readonly string[],
  ): string | undefined {
    const isAllowed = (file: string): boolean =>
      contains(this.plugins, file) &&
      takes(adapter, file) &&
      sources.exists(file) &&
      this.encloses(file) &&
      takes(adapter, realpathSync(file));
    return candidates.find((file) => sources.wasRead(file) || isAllowed(file));
  }

  #scriptsIn(directory: string, adapter: Adapter): PluginFile[] {
    return (this.discovers ? list(directory) : [])
      .filter((name) => !/^[_.]/.test(name) && !adapter.scripts?.ignored?.test(name))
      .sort()
      .flatMap((name) => this.#pluginAt(adapter, path.join(directory, name)) ?? []);
  }

  #relative(reference: string): string {
    const written = reference.replaceAll("\\", "/");
    // Messages show paths from the host folder, and users copy them from there.
    const fromRoot =
      /^(\.\/)?plugins\//i.test(written) && !stat(path.join(this.plugins, "plugins"));
    const file = path.resolve(
      this.plugins,
      fromRoot ? written.replace(/^.*?plugins\//i, "") : written,
    );
    if (!contains(this.plugins, file)) throw new Refusal(`"${reference}" is outside plugins/`);
    return path.relative(this.plugins, file);
  }

  #candidates(adapter: Adapter, relative: string): string[] {
    const directory = path.dirname(relative);
    const bases = adapter.scripts && directory === "." ? [".", adapter.language] : [directory];
    const names = spellings(adapter, path.basename(relative));
    return bases.flatMap((base) => names.map((name) => path.join(base, name)));
  }

  #find(adapter: Adapter, relative: string, lookUp: LookUp): PluginFile | undefined {
    for (const candidate of this.#candidates(adapter, relative)) {
      const location = lookUp(this.plugins, candidate);
      if (location === undefined || location === this.scriptFolder(adapter)) continue;
      const file = this.#pluginAt(adapter, location);
      if (file) return file;
    }
    return undefined;
  }

  #pluginAt(adapter: Adapter, location: string): PluginFile | undefined {
    const stats = stat(location);
    if (stats?.isFile()) {
      // An adapter with spellings of its own only proposes files that it takes, such as libm.so.6.
      const taken = adapter.spellings !== undefined || takes(adapter, location);
      return taken ? { adapter, location, entry: location } : undefined;
    }
    const entry = adapter.scripts?.entryFiles
      .map((name) => path.join(location, name))
      .find((file) => stat(file)?.isFile());
    return entry === undefined ? undefined : { adapter, location, entry };
  }
}
