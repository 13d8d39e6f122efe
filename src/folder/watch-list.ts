// Which files and folders to watch, so that no way of editing or deploying plugins goes unnoticed.
import { lstatSync, readlinkSync, realpathSync, type Stats } from "node:fs";
import path from "node:path";
import { identityOf, list, stat } from "../base/files.ts";
import type { HostFolder } from "./host-folder.ts";
import { isPluginPackage } from "./package-main.ts";

const UNWATCHED = new Set(["node_modules", "__pycache__", "site-packages", ".git", ".venv"]);
const MAX_LINKS = 40;

export interface Watched {
  /** The path by which plugins know it. */
  readonly path: string;
  readonly isFolder: boolean;
  /** Whether any code or folder in it matters. */
  whole: boolean;
  /** The entries that matter besides. */
  readonly names: Set<string>;
}

/** By the identity of each file, which differs once a deployment has put another in its place. */
export class WatchList extends Map<string, Watched> {
  constructor(private readonly folder: HostFolder) {
    super();
    for (const file of [folder.configFile, folder.plugins]) this.#addWayTo(file);
    this.#add(folder.configFile, stat(folder.configFile));
    this.#addTree(folder.plugins);
    this.#addLinkedPackages(path.join(folder.plugins, "node_modules"));
  }

  /** Whether a file in a watched folder can be, or hold, a plugin's code. */
  matters(file: string): boolean {
    if (UNWATCHED.has(path.basename(file))) return false;
    if (this.folder.resources.has(file)) return true;
    return this.folder.mayBeCode(file) || stat(file)?.isDirectory() === true;
  }

  #add(file: string, stats: Stats | undefined): Watched | undefined {
    if (!stats) return undefined;
    const identity = identityOf(stats);
    const fresh = {
      path: file,
      isFolder: stats.isDirectory(),
      whole: false,
      names: new Set<string>(),
    };
    const watched = this.get(identity) ?? fresh;
    this.set(identity, watched);
    return watched;
  }

  #addTree(file: string): void {
    const watched = this.#add(file, stat(file));
    if (!watched?.isFolder || watched.whole) return;
    watched.whole = true;
    for (const inner of list(file).map((name) => path.join(file, name))) {
      if (isLink(inner)) this.#addLink(inner);
      if (this.matters(inner)) this.#addTree(inner);
    }
  }

  /** Their authors edit them in place. Any other package changes along with the lock file. */
  #addLinkedPackages(directory: string): void {
    for (const name of list(directory)) {
      const inner = path.join(directory, name);
      if (isLink(inner) && isPluginPackage(inner)) {
        this.#addLink(inner);
        this.#addTree(inner);
      } else if (name.startsWith("@") && !isLink(inner)) this.#addLinkedPackages(inner);
    }
  }

  #addLink(link: string): void {
    this.#addWayTo(link);
    // A script that is a link imports from beside its target.
    if (this.matters(link) && stat(link)?.isFile()) {
      const home = path.dirname(realpathSync(link));
      for (const name of list(home).filter((each) => this.folder.mayBeCode(each))) {
        this.#addName(home, name);
      }
    }
  }

  #addName(directory: string, name: string): void {
    this.#add(directory, stat(directory))?.names.add(name);
  }

  /** Where the way can change: at each link, at its end, and where it breaks off. */
  #addWayTo(file: string): void {
    let here = path.parse(file).root;
    const ahead = file.slice(here.length).split(path.sep);
    for (let links = 0, name; links < MAX_LINKS && (name = ahead.shift()) !== undefined;) {
      const next = path.join(here, name);
      const isBroken = !isLink(next) && !stat(next);
      if (isLink(next) || isBroken || ahead.length === 0) this.#addName(here, name);
      if (isBroken) return;
      if (!isLink(next)) {
        here = next;
        continue;
      }
      const target = path.resolve(here, readlinkSync(next));
      here = path.parse(target).root;
      ahead.unshift(...target.slice(here.length).split(path.sep));
      links++;
    }
  }
}

function isLink(file: string): boolean {
  try {
    return lstatSync(file).isSymbolicLink();
  } catch {
    return false;
  }
}
