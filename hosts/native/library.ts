// Maps and unmaps private copies of libraries.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { randomUUID } from "node:crypto";
import type { LibraryHandle } from "koffi";
import { ffi, messageOf } from "../../src/adapter.ts";
import { explainLoaderError, whyForeign } from "./diagnosis.ts";
import { Elf } from "../shared/elf.ts";
import { mentionsThreads, ThreadCensus } from "./threads.ts";

/**
 * Closed libraries whose code a thread may still be running. koffi unloads what nothing refers to.
 */
const lingering = new Set<Library>();
const undeleted: string[] = [];

/** Beside the original if possible, where the libraries that it finds by $ORIGIN are. */
function writeCopy(file: string, bytes: Buffer): string {
  const name = `.plugbus-${process.pid}-${randomUUID()}-${path.basename(file)}`;
  const writeTo = (directory: string): string => {
    writeFileSync(path.join(directory, name), bytes, { flag: "wx", mode: 0o700 });
    return path.join(directory, name);
  };
  try {
    return writeTo(path.dirname(file));
  } catch {
    return writeTo(tmpdir());
  }
}

/** Windows keeps a mapped file, so each copy is tried again later. */
function deleteCopies(): void {
  for (const copy of undeleted.splice(0)) {
    try {
      rmSync(copy, { force: true });
    } catch {
      undeleted.push(copy);
    }
  }
}

/** For a process that crashed while it was mapping its copy. */
export function deleteCopiesOf(pid: number, file: string): void {
  for (const directory of [path.dirname(file), tmpdir()]) {
    const copies = readdirSync(directory).filter((name) => name.startsWith(`.plugbus-${pid}-`));
    undeleted.push(...copies.map((name) => path.join(directory, name)));
  }
  deleteCopies();
}

/**
 * A private copy of a library in memory. It has variables of its own, and writing to the original
 * cannot reach its code.
 */
export class Library {
  readonly handle: LibraryHandle;
  readonly elf: Elf | undefined;
  readonly #census = new ThreadCensus();
  readonly #startsThreads: boolean;

  constructor(
    file: string,
    readonly bytes: Buffer,
  ) {
    const foreign = whyForeign(bytes);
    if (foreign !== undefined) throw new Error(foreign);
    this.elf = Elf.from(bytes);
    if (bytes.length === 0 || this.elf?.isComplete() === false) {
      throw new Error("the library is incomplete; is it still being written?");
    }
    this.#startsThreads = mentionsThreads(bytes);
    const copy = writeCopy(file, this.elf?.withoutUniqueSymbols() ?? bytes);
    try {
      this.handle = ffi().load(copy);
    } catch (error) {
      const reason = messageOf(error)
        .replace(/^Failed to load shared library: /, "")
        .replace(`${copy}: `, "");
      throw new Error(explainLoaderError(reason), { cause: error });
    } finally {
      undeleted.push(copy);
      deleteCopies();
    }
  }

  get mayHaveThreads(): boolean {
    return this.#startsThreads && this.#census.mayHaveThreads();
  }

  symbol(name: string): bigint | undefined {
    try {
      return this.handle.symbol(name) as bigint;
    } catch {
      return undefined;
    }
  }

  /** Unmaps it once none of its threads can be left. */
  close(): void {
    this.#census.close();
    lingering.add(this);
    for (const library of lingering) {
      // Any thread counts here: the library may have had another one start it.
      if (library.#census.mayHaveThreads()) continue;
      lingering.delete(library);
      library.handle.unload();
    }
    deleteCopies();
  }
}
