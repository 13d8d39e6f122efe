// Maps and unmaps private copies of libraries.
import type { LibraryHandle } from "koffi";
import { ffi, messageOf } from "../../src/adapter.ts";
import { Elf } from "../shared/elf.ts";
import { deleteDiscardedCopies, discardCopy, keepFresh, writeCopy } from "./copies.ts";
import { explainLoaderError, whyForeign } from "./diagnosis.ts";
import { loadDll } from "./dll-loader.ts";
import { Pe } from "./pe.ts";
import { mentionsThreads, ThreadCensus } from "./threads.ts";

/**
 * Closed libraries whose code a thread may still be running. koffi unloads what nothing refers to.
 */
const lingering = new Set<Library>();

function loadSharedObject(copy: string): LibraryHandle {
  const koffi = ffi();
  try {
    return koffi.load(copy);
  } catch (error) {
    const reason = messageOf(error)
      .replace(/^Failed to load shared library: /, "")
      .replace(`${copy}: `, "");
    throw new Error(explainLoaderError(reason), { cause: error });
  }
}

/**
 * A private copy of a library in memory. It has variables of its own, and writing to the original
 * cannot reach its code.
 */
export class Library {
  readonly handle: LibraryHandle;
  /** What its file says, be that in ELF or in PE. */
  readonly format: Elf | Pe | undefined;
  readonly #census = new ThreadCensus();
  readonly #startsThreads: boolean;
  readonly #keptCopy: string | undefined;

  /** A debugger reads symbols from the copy, so with `isDebugged` that stays until `close`. */
  constructor(
    file: string,
    readonly bytes: Buffer,
    isDebugged = false,
  ) {
    const foreign = whyForeign(bytes);
    if (foreign !== undefined) throw new Error(foreign);
    const [elf, dll] = [Elf.from(bytes), Pe.from(bytes)];
    this.format = elf ?? dll;
    if (bytes.length === 0 || this.format?.isComplete() === false) {
      throw new Error("the library is incomplete; is it still being written?");
    }
    this.#startsThreads = mentionsThreads(bytes);
    const copy = writeCopy(file, elf?.withoutUniqueSymbols() ?? bytes);
    if (isDebugged) keepFresh(copy);
    try {
      this.handle = process.platform === "win32" ? loadDll(copy, dll) : loadSharedObject(copy);
      if (isDebugged) this.#keptCopy = copy;
    } finally {
      if (this.#keptCopy === undefined) discardCopy(copy);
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
    if (this.#keptCopy !== undefined) discardCopy(this.#keptCopy);
    lingering.add(this);
    for (const library of lingering) {
      // Any thread counts here: the library may have had another one start it.
      if (library.#census.mayHaveThreads()) continue;
      lingering.delete(library);
      library.handle.unload();
    }
    deleteDiscardedCopies();
  }
}
