// Puts staged files in place: all of them or, by a journal, none.
import fs from "node:fs";
import path from "node:path";
import { messageOf } from "../base/errors.ts";
import { lstat } from "./files.ts";

const JOURNAL = "journal.json";

export interface Move {
  /** Undefined takes the target away. */
  readonly from: string | undefined;
  readonly to: string;
}

interface Step extends Move {
  /** Where what was there is kept. Undefined if nothing was. */
  readonly backup: string | undefined;
  /** The folders that are made for it, innermost first. */
  readonly made: readonly string[];
}

/** The one failure after which the folder is not as it was. */
export class HalfDone extends Error {}

function missingFolders(file: string): string[] {
  const directory = path.dirname(file);
  return lstat(directory) ? [] : [directory, ...missingFolders(directory)];
}

function take({ from, to, backup }: Step): void {
  fs.mkdirSync(path.dirname(to), { recursive: true });
  if (backup !== undefined && from !== undefined && lstat(to)?.isFile() && lstat(from)?.isFile()) {
    // A file is never missing, not even for a moment. Its backup counts only once it is whole.
    fs.copyFileSync(to, `${backup}.part`);
    fs.renameSync(`${backup}.part`, backup);
  } else if (backup !== undefined) fs.renameSync(to, backup);
  if (from !== undefined) fs.renameSync(from, to);
}

/** For a step in any state, and as often as it takes. */
function undo({ from, to, backup, made }: Step): void {
  const hasBackup = backup !== undefined && lstat(backup) !== undefined;
  const hasArrived = from !== undefined && !lstat(from) && lstat(to) !== undefined;
  const isOverwritten = hasBackup && lstat(backup)?.isFile() && lstat(to)?.isFile();
  if (hasArrived && (backup === undefined || hasBackup) && !isOverwritten) fs.renameSync(to, from);
  if (hasBackup) fs.renameSync(backup, to);
  for (const directory of made) {
    if (lstat(directory) && fs.readdirSync(directory).length === 0) fs.rmdirSync(directory);
  }
}

/** Undoes a swap that has not ended. */
export function rollBack(stage: string): void {
  const journal = path.join(stage, JOURNAL);
  if (!lstat(journal)) return;
  const steps = JSON.parse(fs.readFileSync(journal, "utf8")) as Step[];
  const here = (file: string): string => path.resolve(stage, file);
  try {
    for (const { from, to, backup, made } of steps.reverse()) {
      undo({
        from: from && here(from),
        to: here(to),
        backup: backup && here(backup),
        made: made.map(here),
      });
    }
  } catch (error) {
    const advice = "the next command that changes plugins tries again";
    throw new HalfDone(`a change could not be undone (${messageOf(error)}); ${advice}`, {
      cause: error,
    });
  }
  fs.rmSync(journal);
}

/** In one go, so that neither a signal nor a running host's watcher comes between the moves. */
export function swap(stage: string, moves: readonly Move[]): void {
  const steps = moves.map((move, index) => ({
    ...move,
    backup: lstat(move.to) && path.join(stage, `backup-${index}`),
    made: missingFolders(move.to),
  }));
  // Relative, since the stage is renamed by whoever clears it away.
  const near = (file: string): string => path.relative(stage, file);
  const written = steps.map(({ from, to, backup, made }) => ({
    from: from && near(from),
    to: near(to),
    backup: backup && near(backup),
    made: made.map(near),
  }));
  const journal = path.join(stage, JOURNAL);
  fs.writeFileSync(`${journal}.part`, JSON.stringify(written));
  fs.renameSync(`${journal}.part`, journal);
  try {
    steps.forEach(take);
  } catch (error) {
    rollBack(stage);
    throw error;
  }
  fs.rmSync(journal);
}
