// Notices changes to the host folder.
import path from "node:path";
import { messageOf } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import type { HostFolder } from "./host-folder.ts";
import type { Log } from "../base/log.ts";

/** A save is often several writes, and chokidar drops a file's changes for 50 ms after one. */
const QUIET_MS = 75;
/** So that a file that is written all the time does not hold the others back. */
const LONGEST_WAIT_MS = 300;
/** A file that is empty has most likely been truncated, and is about to be written. */
const WAIT_FOR_CONTENT_MS = 300;
const UNWATCHED_FOLDERS = new Set([
  "node_modules",
  "__pycache__",
  "site-packages",
  ".git",
  ".venv",
]);

/** Calls `onChange` when plugins.ini or a plugin's file may have changed. Resolves to the undo. */
export async function watchFolder(
  folder: HostFolder,
  log: Log,
  onChange: (touched: ReadonlySet<string>) => void,
): Promise<() => Promise<void>> {
  const { watch } = await import("chokidar");
  let touched = new Set<string>();
  let deadline: number | undefined;
  let timeout: NodeJS.Timeout | undefined;

  const settle = (mayWait = true): void => {
    if (mayWait && [...touched].some((file) => stat(file)?.size === 0)) {
      deadline = undefined;
      timeout = setTimeout(settle, WAIT_FOR_CONTENT_MS, false);
      return;
    }
    const files = touched;
    touched = new Set();
    deadline = undefined;
    onChange(files);
  };
  const note = (file: string): void => {
    touched.add(file);
    deadline ??= performance.now() + LONGEST_WAIT_MS;
    clearTimeout(timeout);
    // A file that is still being written waits, up to the deadline, for its last write.
    timeout = setTimeout(settle, Math.max(0, Math.min(QUIET_MS, deadline - performance.now())));
  };

  const watcher = watch(folder.root, {
    ignoreInitial: true,
    // chokidar would hold back each removal to see whether the file returns. Our own wait does
    // that.
    atomic: false,
    ignored(given, stats) {
      const file = path.resolve(given);
      if (file === folder.root || file === folder.configFile) return false;
      if (!folder.isUnderPlugins(file) || UNWATCHED_FOLDERS.has(path.basename(file))) return true;
      return stats?.isFile() === true && !folder.mayBeCode(file);
    },
  });
  watcher.on("all", (_event, file) => {
    note(path.resolve(file));
  });
  watcher.on("error", (error) => {
    log.warn(`some changes to files will be missed: ${messageOf(error)}`);
  });
  // For what changed between the loading and now.
  watcher.on("ready", () => {
    note(folder.root);
  });
  return async () => {
    clearTimeout(timeout);
    await watcher.close();
  };
}
