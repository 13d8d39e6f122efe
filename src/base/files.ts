// Small questions about files and paths.
import { readdirSync, statSync, type Stats } from "node:fs";
import path from "node:path";

export function stat(file: string): Stats | undefined {
  try {
    return statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function list(directory: string): string[] {
  return stat(directory)?.isDirectory() ? readdirSync(directory) : [];
}

/** By their names alone: no link is followed. */
export function contains(directory: string, file: string): boolean {
  const relative = path.relative(directory, file);
  return relative.split(path.sep)[0] !== ".." && !path.isAbsolute(relative);
}

/** Differs for another file at the same path. A deleted file's number is soon given out again. */
export function identityOf({ dev, ino, birthtimeMs }: Stats): string {
  return `${dev} ${ino} ${birthtimeMs}`;
}
