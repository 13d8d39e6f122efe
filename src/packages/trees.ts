// Copies and compares folders of packages.
import { constants } from "node:fs";
import { cp, readdir, readFile, readlink } from "node:fs/promises";
import path from "node:path";
import { list } from "../base/files.ts";
import { lstat } from "./files.ts";
import type { Move } from "./swap.ts";

/** What a running host leaves beside a plugin's files. */
const PASSING = /^(__pycache__$|\.plugbus-\d|\.last-good-)/;

/** Links stay as they are written, so a relative one needs a copy at the same depth. */
export async function copyTree(from: string, to: string, signal?: AbortSignal): Promise<void> {
  if (!lstat(from)) return;
  await cp(from, to, {
    recursive: true,
    verbatimSymlinks: true,
    preserveTimestamps: true,
    mode: constants.COPYFILE_FICLONE,
    filter(file) {
      signal?.throwIfAborted();
      return !PASSING.test(path.basename(file));
    },
  });
}

export async function isSameTree(a: string, b: string): Promise<boolean> {
  const [first, second] = [lstat(a), lstat(b)];
  if (!first || !second) return first === second;
  if (first.isSymbolicLink() && second.isSymbolicLink()) {
    return (await readlink(a)) === (await readlink(b));
  }
  if (first.isFile() && second.isFile()) {
    return first.size === second.size && (await readFile(a)).equals(await readFile(b));
  }
  if (!first.isDirectory() || !second.isDirectory()) return false;
  for (const name of new Set([...(await readdir(a)), ...(await readdir(b))])) {
    if (PASSING.test(name)) continue;
    if (!(await isSameTree(path.join(a, name), path.join(b, name)))) return false;
  }
  return true;
}

/** Only the packages that differ move, so that a running host leaves the others alone. */
export async function movesBetween(staged: string, live: string): Promise<Move[]> {
  const moves: Move[] = [];
  for (const name of new Set([...list(staged), ...list(live)])) {
    const [from, to] = [path.join(staged, name), path.join(live, name)];
    // Of the hidden entries only these are npm's.
    if (name.startsWith(".") && name !== ".bin" && name !== ".package-lock.json") continue;
    if (name.startsWith("@") && list(from).length > 0) {
      moves.push(...(await movesBetween(from, to)));
    } else if (!(await isSameTree(from, to))) moves.push({ from: lstat(from) && from, to });
  }
  return moves;
}
