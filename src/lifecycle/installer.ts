// Starts, replaces and removes the plugins that a program gives as text.
import { Breakdown, Refusal, summarize } from "../base/errors.ts";
import type { Log } from "../base/log.ts";
import type { Store } from "../bus/store.ts";
import type { Entry, Plugin } from "../folder/plugin.ts";
import type { Roster } from "../folder/roster.ts";
import { startWatchdog } from "../scope/watchdog/watchdog.ts";
import type { Lifecycle } from "./lifecycle.ts";

interface Parts {
  readonly roster: Roster;
  readonly lifecycle: Lifecycle;
  readonly store: Store;
  readonly log: Log;
}

export class Installer {
  /** For each install that is under way, by the name in lower case: what has to wait for its end. */
  readonly #underWay = new Map<string, (() => void)[]>();

  constructor(private readonly parts: Parts) {}

  /** Throws a Refusal if the plugin does not start, and then things are as they were. */
  install(name: string, entry: Entry): void {
    // The host itself may not have started yet.
    startWatchdog();
    const earlier = this.parts.roster.installed(name);
    const lower = name.toLowerCase();
    if (this.#underWay.has(lower)) throw new Refusal("it is being installed at this moment");
    const waiting: (() => void)[] = [];
    this.#underWay.set(lower, waiting);
    try {
      if (earlier) this.#replace(earlier, entry);
      else this.#add(name, entry);
    } finally {
      this.#underWay.delete(lower);
      for (const action of waiting) action();
    }
  }

  /** False if there is no such plugin. One on the call stack goes when it has returned. */
  uninstall(name: string, removeKeys: boolean): boolean {
    const { roster, lifecycle, store } = this.parts;
    const plugin = roster.installed(name);
    if (!plugin && roster.hasName(name)) {
      throw new Refusal("it comes from a file, and was not installed");
    }
    const waiting = this.#underWay.get(name.toLowerCase());
    if (waiting) {
      waiting.push(() => this.uninstall(name, removeKeys));
      return true;
    }
    // Last, since `on_unload` may still store.
    const finish = (): void => {
      // A handler of `pluginUnloaded` may have installed it again.
      if (plugin?.loaded) return;
      if (plugin) this.#forget(plugin);
      if (removeKeys) store.privateTo(name).clear();
    };
    if (plugin?.loaded) lifecycle.unload(plugin, finish);
    else if (plugin && lifecycle.isBusy(plugin)) lifecycle.afterUnloads(finish);
    else finish();
    return plugin !== undefined;
  }

  #add(name: string, entry: Entry): void {
    const plugin = this.parts.roster.install(name, entry);
    const keys = this.parts.store.privateTo(name);
    const hadKeys = keys.bytes() > 0;
    const refusal = entry.options.enabled ? this.#start(plugin) : undefined;
    if (!refusal) return;
    this.#forget(plugin);
    if (!hadKeys) keys.clear();
    throw refusal;
  }

  #replace(plugin: Plugin, entry: Entry): void {
    const { lifecycle } = this.parts;
    if (lifecycle.isBusy(plugin)) {
      throw new Refusal(
        "it is in the middle of a call or of unloading; install it once that has ended",
      );
    }
    const { entry: earlier, state, failure, outlook } = plugin;
    if (!entry.options.enabled) {
      if (plugin.loaded) lifecycle.unload(plugin);
      lifecycle.forget(plugin);
      Object.assign(plugin, { entry, state: "idle" });
      return;
    }
    plugin.entry = entry;
    const refusal = this.#start(plugin);
    if (!refusal) return;
    plugin.entry = earlier;
    if (plugin.loaded) throw refusal;
    // After a breakdown, it is the new version whose restart is planned.
    const brokeDown = plugin.loadError instanceof Breakdown;
    if (state === "running" || (state === "failed" && brokeDown)) lifecycle.load(plugin);
    else {
      if (brokeDown) lifecycle.forget(plugin);
      Object.assign(plugin, { state, failure, outlook });
    }
    throw refusal;
  }

  /** Returns the error if it does not start. */
  #start(plugin: Plugin): Refusal | undefined {
    const { lifecycle, log } = this.parts;
    plugin.loadError = undefined;
    lifecycle.reload(plugin);
    const error: unknown = plugin.loadError;
    const reason = error === undefined ? plugin.failure : log.secrets.hide(summarize(error));
    return reason === undefined ? undefined : new Refusal(`it did not start: ${reason}`);
  }

  #forget(plugin: Plugin): void {
    this.parts.lifecycle.forget(plugin);
    this.parts.roster.forget(plugin);
    plugin.entry = { ...plugin.entry, origin: "gone" };
  }
}
