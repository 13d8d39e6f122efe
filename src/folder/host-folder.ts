// The files of a host folder: which are plugins, and which a plugin may reach.
import { realpathSync } from "node:fs";
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { contains, list, stat } from "../base/files.ts";
import { type PluginKind, takes } from "./kind.ts";
import { mainOf } from "./package-main.ts";

export interface PluginFile {
  readonly kind: PluginKind;
  /** The plugin's file or sub-folder. */
  readonly location: string;
  /** The file to run: the same, or the sub-folder's entry file. */
  readonly entry: string;
}

function spellings(kind: PluginKind, name: string): string[] {
  if (kind.spellings) return kind.spellings(name);
  return takes(kind, name) ? [name] : [name, ...kind.extensions.map((end) => name + end)];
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

export class HostFolder {
  /** Files that are watched like code, whatever their names: resources, and what commands run. */
  readonly resources = new Set<string>();
  readonly root: string;
  readonly plugins: string;
  readonly configFile: string;
  readonly kinds: readonly PluginKind[];

  /** Without `discovers`, no script loads by itself. */
  constructor(
    root: string,
    kinds: readonly PluginKind[],
    private readonly discovers = true,
  ) {
    this.root = path.resolve(root);
    this.plugins = path.join(this.root, "plugins");
    this.configFile = path.join(this.root, "plugins.ini");
    this.kinds = kinds;
  }

  /** How messages show a file. */
  display(file: string): string {
    return path.relative(this.root, file).replaceAll(path.sep, "/");
  }

  scriptFolder(kind: PluginKind): string {
    return path.join(this.plugins, kind.language);
  }

  /** The scripts of a language that load by themselves, by name. */
  discover(kind: PluginKind): PluginFile[] {
    return this.#scriptsIn(this.scriptFolder(kind), kind);
  }

  /** The script files of other languages in this one's folder. */
  misplaced(kind: PluginKind): PluginFile[] {
    return this.kinds
      .filter((other) => other !== kind && other.scripts)
      .flatMap((other) => this.#scriptsIn(this.scriptFolder(kind), other))
      .filter(({ location, entry }) => location === entry);
  }

  /**
   * Whether the name has a language's extension in it, as libm.so.6 has. Hidden libraries are ours.
   */
  mayBeCode(file: string): boolean {
    const [stem, ...endings] = path.basename(file).toLowerCase().split(".");
    return this.kinds.some(({ extensions, scripts }) => {
      const known = [...extensions, ...(scripts?.dataExtensions ?? [])];
      return (stem !== "" || scripts) && endings.some((ending) => known.includes(`.${ending}`));
    });
  }

  /**
   * The plugin that a path under plugins/ stands for. Throws if it stands for several, or none can.
   */
  locate(reference: string): PluginFile | undefined {
    const relative = this.#relative(reference);
    const main = this.#mainOfPackage(relative);
    if (main !== undefined) {
      // By its own extension alone: a library beside a script must not take its place.
      const kind = this.kinds.findLast((each) => takes(each, main));
      return kind && { kind, location: main, entry: main };
    }
    const search = (lookUp: LookUp): PluginFile[] =>
      this.kinds.flatMap((kind) => this.#find(kind, relative, lookUp) ?? []);
    // Elsewhere the file system would find a name in another case, and report it in that case.
    const exact = process.platform === "linux" ? search((base, file) => path.join(base, file)) : [];
    const all = exact.length > 0 ? exact : search(findIgnoringCase);
    // A program's own adapter comes last, and keeps its files when we learn that language too.
    const found = [...new Map(all.map((file) => [file.entry, file])).values()];
    const library = found.find(({ kind }) => !kind.scripts);
    if (library || found.length < 2) return library ?? found[0];
    const choices = found.map(({ location }) => this.display(location));
    throw new Refusal(`"${reference}" is ambiguous: it could be ${choices.join(" or ")}`);
  }

  /** The same for a plugin with the option `command`, whose file may be of any type. */
  locateForCommand(reference: string): PluginFile | undefined {
    const kind = this.kinds.find(({ runsCommands }) => runsCommands);
    const relative = this.#relative(reference);
    const found = this.#mainOfPackage(relative) ?? findIgnoringCase(this.plugins, relative);
    const entry =
      found !== undefined && stat(found)?.isFile() ? found : this.locate(reference)?.entry;
    this.resources.add(entry ?? path.join(this.plugins, relative));
    return kind && entry !== undefined ? { kind, location: entry, entry } : undefined;
  }

  /** Why `locate` found nothing. */
  explainMissing(reference: string): string {
    const relative = this.#relative(reference);
    if (
      relative.startsWith(`node_modules${path.sep}`) &&
      !stat(path.join(this.plugins, relative))
    ) {
      return `"${reference}" is not installed; run: plugbus install`;
    }
    const typed = this.kinds.filter((kind) => takes(kind, relative));
    if (typed.length === 0 && stat(path.join(this.plugins, relative))) {
      const endings = this.kinds.flatMap((kind) => kind.extensions).join(", ");
      const entries = this.kinds.flatMap((kind) => kind.scripts?.entryFiles ?? []);
      return `"${reference}" is neither a plugin file (${endings}) nor a folder with ${entries.join(", ")}; for another language, set the option command`;
    }
    const tried = typed
      .flatMap((kind) => this.#candidates(kind, relative))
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

  #mainOfPackage(relative: string): string | undefined {
    return relative === "" ? undefined : mainOf(path.join(this.plugins, relative));
  }

  #scriptsIn(directory: string, kind: PluginKind): PluginFile[] {
    return (this.discovers ? list(directory) : [])
      .filter((name) => !/^[_.]/.test(name) && !kind.scripts?.ignored?.test(name))
      .sort()
      .flatMap((name) => this.#pluginAt(kind, path.join(directory, name)) ?? []);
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

  #candidates(kind: PluginKind, relative: string): string[] {
    const directory = path.dirname(relative);
    const bases = kind.scripts && directory === "." ? [".", kind.language] : [directory];
    const names = spellings(kind, path.basename(relative));
    return bases.flatMap((base) => names.map((name) => path.join(base, name)));
  }

  #find(kind: PluginKind, relative: string, lookUp: LookUp): PluginFile | undefined {
    for (const candidate of this.#candidates(kind, relative)) {
      const location = lookUp(this.plugins, candidate);
      if (location === undefined || location === this.scriptFolder(kind)) continue;
      const file = this.#pluginAt(kind, location);
      if (file) return file;
    }
    return undefined;
  }

  #pluginAt(kind: PluginKind, location: string): PluginFile | undefined {
    const stats = stat(location);
    if (stats?.isFile()) {
      // A kind with spellings of its own only proposes files that it takes, such as libm.so.6.
      const taken = kind.spellings !== undefined || takes(kind, location);
      return taken ? { kind, location, entry: location } : undefined;
    }
    const entry = kind.scripts?.entryFiles
      .map((name) => path.join(location, name))
      .find((file) => stat(file)?.isFile());
    return entry === undefined ? undefined : { kind, location, entry };
  }
}
