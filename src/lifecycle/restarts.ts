// Starts plugins again after a crash or a stop for a limit, waiting twice as long each time.
import type { Clock } from "../base/clock.ts";
import { formatDuration } from "../scope/guard.ts";
import type { Log } from "../base/log.ts";
import type { Plugin } from "../folder/plugin.ts";
import type { Timers } from "../bus/timers.ts";

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;
/** A plugin that has run this long since its restart has all its tries again. */
const RECOVERED_AFTER_MS = 60_000;

interface History {
  tries: number;
  startedAt: number;
  cancel: () => void;
}

export class Restarts {
  readonly #records = new Map<Plugin, History>();

  constructor(
    private readonly timers: Timers,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  plan(plugin: Plugin, allowed: number, start: () => void): void {
    const last = this.#records.get(plugin);
    last?.cancel();
    const isRecent = last && this.clock.elapsed() - last.startedAt < RECOVERED_AFTER_MS;
    const tries = (isRecent ? last.tries : 0) + 1;
    if (tries > allowed) {
      if (allowed === 0) return;
      plugin.outlook = `given up after ${allowed} ${allowed === 1 ? "restart" : "restarts"}`;
      this.log.error(`${plugin.name} is ${plugin.outlook}; edit its file or load it to try again`);
      return;
    }
    const delay = Math.min(FIRST_DELAY_MS * 2 ** (tries - 1), LONGEST_DELAY_MS);
    plugin.outlook = `restart ${tries} of ${allowed} after ${formatDuration(delay)}`;
    this.log.info(`${plugin.name}: ${plugin.outlook}`);
    const cancel = this.timers.start(delay, false, start);
    this.#records.set(plugin, { tries, startedAt: this.clock.elapsed() + delay, cancel });
  }

  isWaiting(plugin: Plugin): boolean {
    const startsAt = this.#records.get(plugin)?.startedAt ?? -Infinity;
    return plugin.state === "failed" && this.clock.elapsed() < startsAt;
  }

  /** For a plugin that a user or an edit has taken in hand. */
  forget(plugin: Plugin): void {
    this.#records.get(plugin)?.cancel();
    this.#records.delete(plugin);
  }

  forgetAll(): void {
    for (const plugin of this.#records.keys()) this.forget(plugin);
  }
}
