// Keeps a plugin's places on hooks while it is away against the user's will. A filter then fails
// there, where it would otherwise pass without the plugin's check.
import { NULL } from "../base/values.ts";
import type { Hooks } from "../bus/hooks.ts";
import type { Callee } from "../bus/turn.ts";
import type { Plugin, Version } from "../folder/plugin.ts";

function isWanted({ entry }: Plugin, ran: Version): boolean {
  return entry.origin !== "gone" && (entry.options.enabled || !ran.options.enabled);
}

function whyAway({ failure }: Plugin): string {
  if (failure === undefined) return "it is not running";
  return `it is not running (${failure}); reload it, or unload it to go on without it`;
}

export class StandIns {
  readonly #undos = new WeakMap<Plugin, (() => void)[]>();

  constructor(private readonly hooks: Hooks) {}

  /** Before its own functions go. */
  place(plugin: Plugin, ran: Version): void {
    const standIn: Callee = {
      plugin: plugin.name,
      invoke({ request }) {
        // While it loads again, it may use its own hooks.
        const isOwn = request.caller === plugin.name;
        if (request.operation !== "filter" || isOwn || !isWanted(plugin, ran)) return NULL;
        throw new Error(whyAway(plugin));
      },
    };
    const undos = this.hooks.placesOf(plugin.name).map((place) => this.hooks.add(place, standIn));
    if (undos.length > 0) this.#undos.set(plugin, undos);
  }

  /** True if there were any. */
  remove(plugin: Plugin): boolean {
    for (const undo of this.#undos.get(plugin) ?? []) undo();
    return this.#undos.delete(plugin);
  }
}
