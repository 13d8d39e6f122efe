// Small questions about files that may not be there.
import fs from "node:fs";
import path from "node:path";
import { stat } from "../base/files.ts";

export function lstat(file: string): fs.Stats | undefined {
  return fs.lstatSync(file, { throwIfNoEntry: false });
}

export function bytesOf(file: string): Buffer | undefined {
  return stat(file) && fs.readFileSync(file);
}

export function realPath(file: string): string {
  return stat(file)
    ? fs.realpathSync(file)
    : path.join(realPath(path.dirname(file)), path.basename(file));
}
