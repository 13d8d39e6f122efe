// The functions that plugins have added to hooks, and their order.
import { NULL } from "../base/values.ts";
import type { Callee } from "./turn.ts";

export interface Place {
  readonly hook: string;
  readonly priority: number;
}

interface Entry {
  readonly place: Place;
  readonly callee: Callee;
  /** The version of the plugin that has added it. A stand-in has none. */
  readonly owner: object | undefined;
  removed: boolean;
}

interface Hook {
  /** In the order of adding. */
  readonly entries: Set<Entry>;
  /** Replaced on a change, never edited: a round in progress keeps the one that it began with. */
  lineUp: readonly Callee[] | undefined;
}

export class Hooks {
  readonly #hooks = new Map<string, Hook>();
  readonly #standIns = new Map<string, Entry[]>();

  /** It replaces one stand-in of its plugin, if there is any. Returns the undo. */
  add(place: Place, callee: Callee, owner: object): () => void {
    const undo = this.#insert({ place, callee, owner, removed: false });
    const standIns = this.#standIns.get(callee.plugin) ?? [];
    const index = standIns.findIndex((each) => each.place.hook === place.hook);
    if (index >= 0) this.#remove(standIns.splice(index, 1)[0] as Entry);
    return undo;
  }

  /** Puts a stand-in in each place that its plugin has now, be that by a function or by a stand-in. */
  standIn(callee: Callee): void {
    const places = [...this.#hooks.values()].flatMap(({ entries }) =>
      [...entries].filter(ownedBy(callee.plugin)).map(({ place }) => place),
    );
    this.dismissStandIns(callee.plugin);
    const standIns = places.map((place) => ({ place, callee, owner: undefined, removed: false }));
    for (const entry of standIns) this.#insert(entry);
    if (standIns.length > 0) this.#standIns.set(callee.plugin, standIns);
  }

  hasStandIns(plugin: string): boolean {
    return this.#standIns.has(plugin);
  }

  dismissStandIns(plugin: string): void {
    for (const entry of this.#standIns.get(plugin) ?? []) this.#remove(entry);
    this.#standIns.delete(plugin);
  }

  names(): string[] {
    return [...this.#hooks.keys()];
  }

  /** In running order. */
  lineUp(name: string): readonly Callee[] {
    const hook = this.#hooks.get(name);
    if (!hook) return [];
    return (hook.lineUp ??= this.#inOrder(name).map((entry, _, all) => ({
      plugin: entry.callee.plugin,
      invoke: (turn, args) => {
        const present = entry.removed ? this.#successor(entry, all) : entry;
        return present ? present.callee.invoke(turn, args) : NULL;
      },
    })));
  }

  #insert(entry: Entry): () => void {
    const hook = this.#hooks.get(entry.place.hook) ?? { entries: new Set(), lineUp: undefined };
    this.#hooks.set(entry.place.hook, hook);
    hook.entries.add(entry);
    hook.lineUp = undefined;
    return this.#remove.bind(this, entry);
  }

  #remove(entry: Entry): void {
    const hook = this.#hooks.get(entry.place.hook) as Hook;
    entry.removed = true;
    hook.entries.delete(entry);
    hook.lineUp = undefined;
    if (hook.entries.size === 0) this.#hooks.delete(entry.place.hook);
  }

  #inOrder(name: string): Entry[] {
    const entries = [...(this.#hooks.get(name)?.entries ?? [])];
    return entries.sort((a, b) => a.place.priority - b.place.priority);
  }

  /**
   * A plugin may be reloaded while a filter waits for another. Its new function then takes the turn
   * of the old one, so that its check is neither skipped nor made twice.
   */
  #successor(gone: Entry, lineUp: readonly Entry[]): Entry | undefined {
    const isSibling = ownedBy(gone.callee.plugin);
    const before = lineUp.filter(isSibling);
    const now = this.#inOrder(gone.place.hook).filter(isSibling);
    // Then it is the plugin's own doing, by `off`.
    if (gone.owner && now.some(({ owner }) => owner === gone.owner)) return undefined;
    if (now.length === 0 || now.length === before.length) return now[before.indexOf(gone)];
    throw new Error("its functions on this hook changed before their turn");
  }
}

function ownedBy(plugin: string): (entry: Entry) => boolean {
  return ({ callee }) => callee.plugin === plugin;
}
