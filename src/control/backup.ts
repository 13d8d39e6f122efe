// Writes the store into a new file. Nothing else runs meanwhile, so the copy is of one moment.
import { closeSync, fsyncSync, mkdtempSync, openSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { messageOf, Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { inspectStore, writeStore } from "../bus/store-file.ts";
import type { Store } from "../bus/store.ts";

/** Only an earlier backup may be replaced. */
function assertReplaceable(file: string): void {
  if (!stat(path.dirname(file))?.isDirectory()) throw new Error("there is no such folder");
  if (stat(`${file}-wal`)) throw new Error("it is the store of a host that runs, or was killed");
  inspectStore("", file);
}

function write(store: Store, file: string): number {
  const entries = [...store.entries()];
  const descriptor = openSync(file, "wx", 0o600);
  try {
    writeStore(entries, file);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  return entries.length;
}

/** Returns the number of keys. If it throws, `file` is as it was. */
export function backUp(store: Store, file: string): number {
  let scratch;
  try {
    assertReplaceable(file);
    scratch = mkdtempSync(path.join(path.dirname(file), ".backup-"));
    const count = write(store, path.join(scratch, "store"));
    renameSync(path.join(scratch, "store"), file);
    return count;
  } catch (error) {
    throw new Refusal(
      `${file}: ${messageOf(error).replace(/^the store .*? cannot be opened: /, "")}`,
    );
  } finally {
    if (scratch !== undefined) rmSync(scratch, { recursive: true, force: true });
  }
}
