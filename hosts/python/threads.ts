// Names the threads that unloaded Python plugins leave behind.
import type { Log } from "../../src/adapter.ts";
import type { JsonEngine } from "../shared/json-engine.ts";

/** How long to wait at the end, for threads that are not daemons. */
const GRACE_SECONDS = 2;
/** How long to wait before the next version starts, for threads that have been told to stop. */
const RELOAD_GRACE_SECONDS = 0.25;

type Threads = [plugin: number, name: string][];

/** `names` are those of the plugins, by their ids. */
export function awaitThreads(
  engine: JsonEngine,
  names: ReadonlyMap<number, string>,
  log: Log,
): void {
  const stuck = engine.tell("await_threads", [...names.keys()], GRACE_SECONDS, false) as Threads;
  for (const [id, thread] of stuck) {
    log.warn(`${names.get(id) ?? ""} left the thread "${thread}" running, which is cut off`);
  }
}

/** Frees what the last version of a plugin held, such as a port, or says why that cannot be. */
export function clearAway(engine: JsonEngine, id: number, plugin: string, log: Log): void {
  const alive = engine.tell("await_threads", [id], RELOAD_GRACE_SECONDS, true) as Threads;
  for (const [, thread] of alive) {
    log.warn(
      `the old version of ${plugin} still runs the thread "${thread}", which keeps its ports and files; stop it in on_unload, or set isolation = process`,
    );
  }
}
