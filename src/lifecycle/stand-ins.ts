// Keeps a plugin's places on hooks while it is away against the user's will. A filter then fails
// there, where it would otherwise pass without the plugin's check.
import type { Clock } from "../base/clock.ts";
import { NULL } from "../base/values.ts";
import type { Hooks } from "../bus/hooks.ts";
import type { Plugin, Version } from "../folder/plugin.ts";
import type { RunningPlugin } from "./running-plugin.ts";

/** For a plugin that has no deadline. */
const LONGEST_START_MS = 30_000;

function whyAway({ state, failure }: Plugin): string {
  if (state === "running") return "it has started again, and has yet to add this hook";
  if (failure === undefined) return "it is not running";
  return `it is not running (${failure}); reload it, or unload it to go on without it`;
}

export class StandIns {
  /** For each plugin that runs again: whether it may still be about to add its hooks. */
  readonly #isStarting = new WeakMap<Plugin, () => boolean>();

  constructor(
    private readonly hooks: Hooks,
    private readonly clock: Clock,
  ) {}

  /** Before its own functions go. */
  place(plugin: Plugin, ran: Version): void {
    // One that fails to load has had no checks that could be missed, unless it ran before.
    if (plugin.state !== "running" && !this.hooks.hasStandIns(plugin.name)) return;
    this.#isStarting.delete(plugin);
    this.hooks.standIn({
      plugin: plugin.name,
      invoke: ({ request }) => {
        // While it loads again, it may use its own hooks.
        const isOwn = request.caller === plugin.name;
        if (request.operation !== "filter" || isOwn || !plugin.isStillWanted(ran)) return NULL;
        if (this.#dismissIfStarted(plugin)) return NULL;
        throw new Error(whyAway(plugin));
      },
    });
  }

  /** It runs again. It may add a hook only after a wait, so what it lacks is held a little longer. */
  welcome(plugin: Plugin, { scope, version }: RunningPlugin): void {
    const until = this.clock.elapsed() + (version.options.deadline || LONGEST_START_MS);
    this.#isStarting.set(plugin, () => scope.isWaiting() && this.clock.elapsed() < until);
    this.#dismissIfStarted(plugin);
  }

  /** True if there were any. */
  remove(plugin: Plugin): boolean {
    const hadAny = this.hooks.hasStandIns(plugin.name);
    this.hooks.dismissStandIns(plugin.name);
    this.#isStarting.delete(plugin);
    return hadAny;
  }

  #dismissIfStarted(plugin: Plugin): boolean {
    const hasStarted = this.#isStarting.get(plugin)?.() === false;
    if (hasStarted) this.remove(plugin);
    return hasStarted;
  }
}
