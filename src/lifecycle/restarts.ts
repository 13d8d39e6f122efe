// Starts plugins again after a crash or a stop for a limit, waiting twice as long each time.
import { formatDuration } from "../scope/guard.ts";
import type { Plugin, Version } from "../folder/plugin.ts";
import type { Services } from "../scope/services.ts";

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;
/** A plugin that has run this long since its restart has all its tries again. */
const RECOVERED_AFTER_MS = 60_000;

interface History {
  tries: number;
  /** The time of the latest restart, which may be still to come. */
  startsAt: number;
  cancel: () => void;
}

/** What follows a start, which may go on in the background. */
export interface Sequels {
  readonly ifItRuns?: () => void;
  readonly ifItFails?: () => void;
}

/** What this needs of the lifecycle. */
interface Starter {
  isFree(plugin: Plugin): boolean;
  /** False if it has failed at once. */
  start(plugin: Plugin, version: Version, next: Sequels): boolean;
}

export class Restarts {
  readonly #histories = new Map<Plugin, History>();

  constructor(
    private readonly services: Pick<Services, "timers" | "clock" | "log">,
    private readonly starter: Starter,
  ) {}

  /** The version that broke down runs again: the files may hold a bad edit by now. */
  plan(plugin: Plugin, version: Version): void {
    if (!this.starter.isFree(plugin)) return;
    const { timers, clock, log } = this.services;
    const allowed = version.options.restart;
    const last = this.#histories.get(plugin);
    last?.cancel();
    const isRecent = last && clock.elapsed() - last.startsAt < RECOVERED_AFTER_MS;
    const tries = (isRecent ? last.tries : 0) + 1;
    if (tries > allowed) {
      if (allowed === 0) return;
      plugin.outlook = `given up after ${allowed} ${allowed === 1 ? "restart" : "restarts"}`;
      log.error(`${plugin.name} is ${plugin.outlook}; edit its file or load it to try again`);
      return;
    }
    const delay = Math.min(FIRST_DELAY_MS * 2 ** (tries - 1), LONGEST_DELAY_MS);
    plugin.outlook = `restart ${tries} of ${allowed} after ${formatDuration(delay)}`;
    log.info(`${plugin.name}: ${plugin.outlook}`);
    const cancel = timers.start(delay, false, this.#restart.bind(this, plugin, version));
    this.#histories.set(plugin, { tries, startsAt: clock.elapsed() + delay, cancel });
  }

  isWaiting(plugin: Plugin): boolean {
    const startsAt = this.#histories.get(plugin)?.startsAt ?? -Infinity;
    return plugin.state === "failed" && this.services.clock.elapsed() < startsAt;
  }

  /** For a plugin that a user or an edit has taken in hand. */
  forget(plugin: Plugin): void {
    this.#histories.get(plugin)?.cancel();
    this.#histories.delete(plugin);
  }

  forgetAll(): void {
    for (const plugin of this.#histories.keys()) this.forget(plugin);
  }

  #restart(plugin: Plugin, version: Version): void {
    const isWanted = plugin.entry.file && plugin.isStillWanted(version);
    if (!isWanted || !this.starter.isFree(plugin)) return;
    // It may lack what is still on its way back, such as a port or a dependency.
    const ifItFails = (): void => {
      if (plugin.state === "failed" && !plugin.outlook) this.plan(plugin, version);
    };
    const { log } = this.services;
    const ifItRuns = log.info.bind(log, `${plugin.name} is restarted`);
    if (!this.starter.start(plugin, version, { ifItRuns, ifItFails })) ifItFails();
  }
}
