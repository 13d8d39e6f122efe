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

  /** Returns the undo. */
  add(place: Place, callee: Callee): () => void {
    const hook = this.#hooks.get(place.hook) ?? { entries: new Set(), lineUp: undefined };
    const entry = { place, callee, removed: false };
    this.#hooks.set(place.hook, hook);
    hook.entries.add(entry);
    hook.lineUp = undefined;
    return () => {
      entry.removed = true;
      hook.entries.delete(entry);
      hook.lineUp = undefined;
      if (hook.entries.size === 0) this.#hooks.delete(place.hook);
    };
  }

  names(): string[] {
    return [...this.#hooks.keys()];
  }

  placesOf(plugin: string): Place[] {
    return [...this.#hooks.values()].flatMap(({ entries }) =>
      [...entries].filter(ownedBy(plugin)).map(({ place }) => place),
    );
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
    if (!before.every(({ removed }) => removed)) return undefined;
    const now = this.#inOrder(gone.place.hook).filter(isSibling);
    if (now.length === 0 || now.length === before.length) return now[before.indexOf(gone)];
    throw new Error("its functions on this hook changed before their turn");
  }
}

function ownedBy(plugin: string): (entry: Entry) => boolean {
  return ({ callee }) => callee.plugin === plugin;
}
