// Tells whether a library may have threads running.
import { readdirSync } from "node:fs";
import { windowsThreadIds } from "./windows-threads.ts";

/** The system's functions that start a thread, and those of libstdc++ and OpenMP. */
const THREAD_STARTERS = [
  "pthread_create",
  "thrd_create",
  "_M_start_thread",
  "GOMP_",
  "_beginthread",
  "CreateThread",
];

export function mentionsThreads(library: Buffer): boolean {
  return THREAD_STARTERS.some((name) => library.includes(name));
}

function threadIds(): string[] | undefined {
  if (process.platform === "win32") return windowsThreadIds();
  try {
    return readdirSync("/proc/self/task");
  } catch {
    return undefined;
  }
}

/** Watches for the threads that begin while a library is in use. Linux and Windows can tell. */
export class ThreadCensus {
  readonly #before = new Set(threadIds());
  #suspects: string[] | undefined;

  /** The library's use has ended, so threads that begin later are not its own. */
  close(): void {
    this.#suspects = this.#newcomers();
  }

  /** False only if it is certain that none runs. */
  mayHaveThreads(): boolean {
    return this.#newcomers()?.length !== 0;
  }

  #newcomers(): string[] | undefined {
    return threadIds()?.filter((id) => this.#suspects?.includes(id) ?? !this.#before.has(id));
  }
}
