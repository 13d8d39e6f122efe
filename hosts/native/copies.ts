// The files from which libraries are mapped: making them, and seeing that none stays.
import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { isAlive, packageFile, stat } from "../../src/adapter.ts";

const OWNER = /^\.plugbus-(\d+)-/;
/**
 * A copy is needed only until it is mapped, so its age tells where a process id has been used
 * again. Windows does that within seconds.
 */
const STALE_AFTER_MS = process.platform === "win32" ? 3000 : 60_000;
const KEPT_FOR_MS = 24 * 3_600_000;

/** Windows does not delete a file while it is mapped. */
const undeleted = new Set<string>();
const swept = new Set<string>();

function succeeds(action: () => unknown): boolean {
  try {
    action();
    return true;
  } catch {
    return false;
  }
}

function remove(copy: string): boolean {
  return succeeds(() => {
    rmSync(copy, { force: true });
  });
}

function copiesIn(directory: string): { copy: string; pid: number }[] {
  try {
    return readdirSync(directory).flatMap((name) => {
      const pid = OWNER.exec(name)?.[1];
      return pid === undefined ? [] : [{ copy: path.join(directory, name), pid: Number(pid) }];
    });
  } catch {
    return [];
  }
}

/** Beside the original if possible, where the libraries that it finds by $ORIGIN are. */
export function writeCopy(file: string, bytes: Buffer): string {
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

/** Dates a copy ahead, so that other hosts and `check` leave it alone while its process lives. */
export function keepFresh(copy: string): void {
  const later = new Date(Date.now() + KEPT_FOR_MS);
  succeeds(() => {
    utimesSync(copy, later, later);
  });
}

/** A copy that cannot be deleted yet can still be moved out of sight, within its drive. */
export function discardCopy(copy: string): void {
  if (remove(copy)) return;
  const aside = path.join(tmpdir(), path.basename(copy));
  const isMoved = succeeds(() => {
    renameSync(copy, aside);
  });
  undeleted.add(isMoved ? aside : copy);
}

/** After a library has been unmapped. */
export function deleteDiscardedCopies(): void {
  for (const copy of undeleted) if (remove(copy)) undeleted.delete(copy);
}

/** Those of a child process that has ended. */
export function deleteCopiesOf(child: number, file: string): void {
  // Elsewhere than on Windows, only a crash while it was mapping its copy leaves one.
  for (const { copy, pid } of [path.dirname(file), tmpdir()].flatMap(copiesIn)) {
    if (pid === child) discardCopy(copy);
  }
}

/** Those that dead hosts have left in a folder, or in the temporary one. Once for each folder. */
export function deleteStaleCopies(folder: string): void {
  for (const directory of [folder, tmpdir()].filter((each) => !swept.has(each))) {
    swept.add(directory);
    for (const { copy, pid } of copiesIn(directory)) {
      const age = Date.now() - (stat(copy)?.mtimeMs ?? 0);
      if (pid === process.pid || !isAlive(pid) || age > STALE_AFTER_MS) remove(copy);
    }
  }
}

function leaveToSweeper(): void {
  deleteDiscardedCopies();
  if (undeleted.size === 0) return;
  const args = [packageFile("dist/hosts/native/sweeper.js"), ...undeleted];
  spawn(process.execPath, args, { detached: true, stdio: "ignore", cwd: tmpdir() })
    .on("error", () => undefined)
    .unref();
}

/** What is still mapped as the host's process ends has to be deleted by another. */
export function deleteCopiesAtExit(): void {
  if (process.platform !== "win32" || process.listeners("exit").includes(leaveToSweeper)) return;
  process.on("exit", leaveToSweeper);
}
