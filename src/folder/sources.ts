// Remembers the files that a plugin has read.
import { lstatSync, readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import { PluginError, Refusal } from "../base/errors.ts";
import { contains, identityOf, list, stat } from "../base/files.ts";
import type { HostFolder } from "./host-folder.ts";
import { type PluginKind, takes } from "./kind.ts";
import { OwnFolder } from "./own-folder.ts";
import { SCRIPT_LIMIT, VALUE_LIMIT } from "../base/limits.ts";
import { decodeText, EncodingError } from "../base/text.ts";

/** So that asking for ever new files cannot fill the memory. */
const MAX_WATCHED = 10_000;

interface Sighting {
  /** Undefined where there was no file. */
  readonly stamp: string | undefined;
  readonly bytes?: Buffer;
}

/** The plugin that reads. */
interface Reader {
  /** The file that it runs. */
  readonly entry: string;
  readonly encoding: string | undefined;
  readonly trusted: boolean;
  warn(message: string): void;
}

function stampOf(file: string): string | undefined {
  const stats = stat(file);
  return stats?.isFile() ? `${identityOf(stats)}: ${stats.size} ${stats.mtimeMs}` : undefined;
}

function isOtherFile(stamp: string | undefined, earlier: string | undefined): boolean {
  return stamp?.split(":")[0] !== earlier?.split(":")[0];
}

function holds(file: string, bytes: Buffer): boolean {
  try {
    return bytes.equals(readFileSync(file));
  } catch {
    return false;
  }
}

/**
 * The files of one version of a plugin, as they were when it read them. Adapters read through this,
 * which is how the host knows what to watch, and can start that version again after a bad edit.
 */
export class Sources {
  /** Where the plugin's file really is, if the file itself is a link. Its helpers are there. */
  readonly linkedHome: readonly string[];
  /** For a plugin that is not trusted. */
  readonly #own: OwnFolder | undefined;
  readonly #sightings = new Map<string, Sighting>();
  /** By a pattern such as `folder/*.jar`: whether the list of such files has changed. */
  readonly #lists = new Map<string, () => boolean>();
  readonly #doubted = new Set<string>();

  constructor(
    private readonly folder: HostFolder,
    private readonly reader?: Reader,
  ) {
    this.#own = reader && !reader.trusted ? new OwnFolder(folder, reader.entry) : undefined;
    const isLink = reader?.trusted && lstatSync(reader.entry).isSymbolicLink();
    this.linkedHome = isLink ? [path.dirname(realpathSync(reader.entry))] : [];
  }

  /** For a plugin that has only its own files: the words for a refusal. */
  get confinement(): string | undefined {
    return this.#own?.rule;
  }

  /** Whether the node_modules in that folder is one for this plugin. */
  mayHavePackagesIn(home: string): boolean {
    if (this.#own) return this.#own.mayHold(home);
    return [this.folder.plugins, ...this.linkedHome].some((top) => contains(top, home));
  }

  wasRead(file: string): boolean {
    return this.#sightings.get(file)?.bytes !== undefined;
  }

  /** A file that is missing is remembered too: its arrival is a change. */
  exists(file: string): boolean {
    if (this.wasRead(file)) return true;
    const stamp = stampOf(file);
    if (!this.#sightings.has(file)) this.#sightings.set(file, { stamp });
    return stamp !== undefined;
  }

  /** The files in a folder that have that extension, less hidden ones. */
  list(directory: string, extension: string): string[] {
    return list(directory)
      .filter((name) => !name.startsWith(".") && name.toLowerCase().endsWith(extension))
      .sort()
      .map((name) => path.join(directory, name));
  }

  /** From now on, one more or one fewer of those is a change. */
  watchList(directory: string, extension: string): void {
    const now = (): string => this.list(directory, extension).join("\0");
    const before = now();
    this.#lists.set(path.join(directory, `*${extension}`), () => now() !== before);
  }

  bytes(file: string): Buffer {
    const known = this.#sightings.get(file)?.bytes;
    if (known) return known;
    // The stamp comes first, so that a write during the read counts as a change.
    const stamp = stampOf(file);
    this.#sightings.set(file, { stamp });
    const bytes = readFileSync(file);
    this.#sightings.set(file, { stamp, bytes });
    return bytes;
  }

  /** A script. `decode` may know better than the usual rules. */
  text(file: string, decode?: (bytes: Buffer) => string | undefined): string {
    const shown = this.folder.display(file);
    if (this.exists(file) && !this.wasRead(file) && (stat(file)?.size ?? 0) > SCRIPT_LIMIT.bytes) {
      throw new PluginError({
        message: `${shown} is over the limit of ${SCRIPT_LIMIT.label} for a script`,
      });
    }
    const bytes = this.bytes(file);
    const onDoubt = (line: number, message: string): void => {
      if (!this.#doubted.has(file)) this.reader?.warn(`${shown}:${line}: ${message}`);
      this.#doubted.add(file);
    };
    try {
      return decode?.(bytes) ?? decodeText(bytes, { encoding: this.reader?.encoding, onDoubt });
    } catch (error) {
      if (!(error instanceof EncodingError)) throw error;
      throw new PluginError({ message: error.message, location: `${shown}:${error.line}` });
    }
  }

  /**
   * Whether a sandboxed script may have this file, once every link has been followed: it must be under
   * plugins/, the language's folder or the plugin's own. Without trust, only the last will do.
   */
  mayReach(kind: PluginKind, file: string): boolean {
    if (this.#own) return this.#own.holds(file);
    const entry = this.reader?.entry;
    const own = entry !== undefined && stat(entry) ? [path.dirname(realpathSync(entry))] : [];
    return [this.folder.plugins, this.folder.scriptFolder(kind), ...own].some(
      (home) => stat(home) && contains(realpathSync(home), realpathSync(file)),
    );
  }

  /** The first of `candidates` that a sandboxed script may import. The plugin itself comes last. */
  findImport(kind: PluginKind, candidates: readonly string[]): string | undefined {
    const homes = [this.folder.plugins, ...this.linkedHome];
    const isAllowed = (file: string): boolean =>
      (this.#own?.mayHold(file) ?? homes.some((home) => contains(home, file))) &&
      takes(kind, file) &&
      this.exists(file) &&
      this.mayReach(kind, file) &&
      takes(kind, realpathSync(file));
    const isOwn = (file: string): number => Number(this.isEntry(file));
    return candidates
      .toSorted((a, b) => isOwn(a) - isOwn(b))
      .find((file) => this.wasRead(file) || isAllowed(file));
  }

  resource(written: string, asBytes: boolean): string | Buffer {
    const file = this.#findResource(written);
    const bytes = this.bytes(file);
    if (asBytes) return bytes;
    const isUtf16 = /^(fffe|feff)/.test(bytes.toString("hex", 0, 2));
    if (isUtf16 || !bytes.includes(0)) return this.text(file);
    throw new Refusal(`resource: "${written}" is not text; ask for its bytes`);
  }

  /** A file in the folder of the plugin's own file, or below it, wherever links lead. */
  #findResource(written: string): string {
    const refusal = (reason: string): Refusal => new Refusal(`resource: "${written}" ${reason}`);
    const home = this.linkedHome[0] ?? path.dirname(this.reader?.entry ?? "");
    const file = path.resolve(home, written.replaceAll("\\", "/"));
    const own = this.#own;
    const isOutside = refusal(
      own ? `is not found; ${own.rule}` : "is outside the plugin's own folder",
    );
    if (own?.mayHold(file) === false) throw isOutside;
    if (this.wasRead(file)) return file;
    if (!contains(home, file)) throw isOutside;
    // Watched even if it is missing, so that a plugin which has failed for it starts when it comes.
    if (this.#sightings.size < MAX_WATCHED && !written.includes("\0")) {
      this.folder.resources.add(file);
      this.exists(file);
    }
    if (own?.holds(file) === false) throw isOutside;
    const stats = stat(file);
    if (!stats?.isFile()) throw refusal(`is no file in ${this.folder.display(home)}`);
    if (!contains(realpathSync(home), realpathSync(file))) throw isOutside;
    if (stats.size > VALUE_LIMIT.bytes) throw refusal(`is over the limit of ${VALUE_LIMIT.label}`);
    return file;
  }

  isEntry(file: string): boolean {
    const entry = this.reader?.entry ?? "";
    return [
      entry,
      ...this.linkedHome.map((home) => path.join(home, path.basename(entry))),
    ].includes(file);
  }

  /** A file system's clock can be coarse, so files that were `touched` are compared in full. */
  changed(touched?: ReadonlySet<string>): string[] {
    const lists = [...this.#lists].filter(([, hasChanged]) => hasChanged());
    return [...this.#sightings]
      .filter(([file, { stamp, bytes }]) => {
        if (stamp !== stampOf(file)) return true;
        return bytes !== undefined && touched?.has(file) === true && !holds(file, bytes);
      })
      .map(([file]) => file)
      .concat(lists.map(([pattern]) => pattern));
  }

  /** A deployment replaces every file, and one that holds what the old one did has not changed. */
  acceptCopies(): void {
    for (const [file, { stamp, bytes }] of this.#sightings) {
      const now = stampOf(file);
      if (bytes && isOtherFile(now, stamp) && holds(file, bytes)) {
        this.#sightings.set(file, { stamp: now, bytes });
      }
    }
  }

  /** The same files, as they are now. */
  restamped(): Sources {
    const now = new Sources(this.folder);
    for (const file of this.#sightings.keys()) now.exists(file);
    return now;
  }

  /** Also watches what `other` does. */
  include(other: Sources): void {
    for (const [file, { stamp }] of other.#sightings) {
      if (!this.#sightings.has(file)) this.#sightings.set(file, { stamp });
    }
  }
}
