import { copyFileSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { LibraryHandle } from "koffi";
import { messageOf } from "../../src/errors.ts";
import { ffi } from "../ffi.ts";

/**
 * Every library stays mapped, because a thread or an exit handler of an unloaded plugin may still
 * run its code. koffi unloads a library that is no longer referred to.
 */
const mapped: LibraryHandle[] = [];
const mappedFiles = new Set<string>();

/** The loader would hand out the mapped library again, with its old code and its old variables. */
function loadCopy(file: string): LibraryHandle {
  const directory = mkdtempSync(path.join(tmpdir(), "plugbus-"));
  const copy = path.join(directory, path.basename(file));
  try {
    copyFileSync(file, copy);
    return ffi().load(copy);
  } finally {
    try {
      rmSync(directory, { recursive: true });
    } catch {
      // Windows keeps a mapped file.
    }
  }
}

/** Maps a library with fresh variables. */
export function openLibrary(file: string): LibraryHandle {
  const real = realpathSync(file);
  try {
    const library = mappedFiles.has(real) ? loadCopy(real) : ffi().load(real);
    mapped.push(library);
    mappedFiles.add(real);
    return library;
  } catch (error) {
    const reason = messageOf(error).replace(/^Failed to load shared library: /, "");
    throw new Error(`the system cannot load it: ${reason.replace(`${real}: `, "")}`, {
      cause: error,
    });
  }
}

export function findSymbol(library: LibraryHandle, name: string): bigint | undefined {
  try {
    return library.symbol(name) as bigint;
  } catch {
    return undefined;
  }
}
