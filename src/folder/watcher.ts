// Notices changes to the host folder.
import { type FSWatcher, watch } from "node:fs";
import path from "node:path";
import { messageOf } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import type { Log } from "../base/log.ts";
import type { HostFolder } from "./host-folder.ts";
import { WatchList } from "./watch-list.ts";

/** A save is often several writes. */
const QUIET_MS = 75;
/** So that a file that is written all the time does not hold the others back. */
const LONGEST_WAIT_MS = 300;
/** A file that is empty has most likely been truncated, and is about to be written. */
const WAIT_FOR_CONTENT_MS = 300;

/**
 * The system watches a file and not its path, and loses it when a folder is swapped or a link turned.
 * So after each change, this looks afresh at what there is to watch.
 */
export class Watcher {
  readonly #handles = new Map<string, FSWatcher>();
  #list: WatchList | undefined;
  #touched = new Set<string>();
  #deadline: number | undefined;
  #timeout: NodeJS.Timeout | undefined;
  #lastProblem: string | undefined;

  /** Calls `onChange` when plugins.ini or a plugin's file may have changed. */
  constructor(
    private readonly folder: HostFolder,
    private readonly log: Log,
    private readonly onChange: (touched: ReadonlySet<string>) => void,
  ) {
    // For what changed between the loading and now. It also keeps the first look out of the start.
    this.#note(folder.root);
  }

  close(): void {
    clearTimeout(this.#timeout);
    for (const handle of this.#handles.values()) handle.close();
    this.#handles.clear();
  }

  #note(file: string): void {
    this.#touched.add(file);
    this.#deadline ??= performance.now() + LONGEST_WAIT_MS;
    // A file that is still being written waits, up to the deadline, for its last write.
    this.#settleIn(Math.max(0, Math.min(QUIET_MS, this.#deadline - performance.now())), true);
  }

  #settleIn(delay: number, mayWait: boolean): void {
    clearTimeout(this.#timeout);
    this.#timeout = setTimeout(this.#settle.bind(this, mayWait), delay);
  }

  #settle(mayWait: boolean): void {
    const hasNewFolder = this.#renew();
    this.#deadline = undefined;
    const isEmpty = (file: string): boolean => stat(file)?.isFile() === true && !stat(file)?.size;
    if (mayWait && [...this.#touched].some(isEmpty)) this.#settleIn(WAIT_FOR_CONTENT_MS, false);
    // It may still be filling, which nobody has seen so far.
    else if (mayWait && hasNewFolder) this.#settleIn(QUIET_MS, false);
    else {
      const touched = this.#touched;
      this.#touched = new Set();
      this.onChange(touched);
    }
  }

  /** Returns whether a folder has arrived since the last time. */
  #renew(): boolean {
    const before = this.#list;
    try {
      this.#list = new WatchList(this.folder);
    } catch (error) {
      this.#complain(error);
      return false;
    }
    for (const [identity, handle] of this.#handles) {
      if (this.#list.has(identity)) continue;
      handle.close();
      this.#handles.delete(identity);
    }
    const added = [...this.#list].filter(([identity]) => !this.#handles.has(identity));
    for (const [identity, { path: file }] of added) this.#watch(identity, file);
    return (
      before !== undefined && added.some(([key, { isFolder }]) => isFolder && !before.has(key))
    );
  }

  #watch(identity: string, file: string): void {
    try {
      const handle = watch(file, (_kind, name) => {
        this.#hear(identity, name, path.basename(file));
      });
      handle.on("error", () => {
        // Windows says so when the folder has gone.
        this.#handles.delete(identity);
        this.#note(file);
      });
      this.#handles.set(identity, handle);
    } catch (error) {
      if (stat(file)) this.#complain(error);
    }
  }

  /** A folder that has itself been moved or deleted gives the name that it was watched by. */
  #hear(identity: string, name: string | null, ownName: string): void {
    const watched = this.#list?.get(identity);
    if (!watched) return;
    const file = watched.isFolder && name !== null ? path.join(watched.path, name) : watched.path;
    const isItself = !watched.isFolder || name === null || name === ownName;
    const isInside = watched.whole && (this.#list?.matters(file) === true || this.#isWatched(file));
    if (isItself || watched.names.has(name) || isInside) this.#note(file);
  }

  #isWatched(file: string): boolean {
    return [...(this.#list?.values() ?? [])].some((each) => each.path === file);
  }

  #complain(error: unknown): void {
    const { code = messageOf(error) } = error as NodeJS.ErrnoException;
    if (code !== this.#lastProblem) {
      this.log.warn(`some changes to files will be missed: ${messageOf(error)}`);
    }
    this.#lastProblem = code;
  }
}
