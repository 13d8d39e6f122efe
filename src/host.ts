import type { Adapter } from "./adapter.ts";
import { Bus } from "./bus.ts";
import { Catalog } from "./catalog.ts";
import { type Clock, systemClock } from "./clock.ts";
import { readConfig } from "./config/config.ts";
import { Refusal } from "./errors.ts";
import { HostFolder } from "./folder.ts";
import { Lifecycle } from "./lifecycle.ts";
import { type Level, Log, type LogSink } from "./log.ts";
import type { Plugin } from "./plugin.ts";
import { DEFAULT_PRIORITY } from "./scope.ts";
import { Store } from "./store.ts";
import { table } from "./table.ts";
import { Timers } from "./timers.ts";

export interface HostSetup {
  readonly folder: string;
  /** Script folders load in this order. */
  readonly adapters: readonly Adapter[];
  readonly sink: LogSink;
  readonly level?: Level;
  readonly clock?: Clock;
}

/** Puts the parts together for one host folder. It knows no language, terminal or signal. */
export class Host {
  readonly log: Log;
  readonly bus: Bus;
  readonly store = new Store();
  readonly timers: Timers;
  readonly catalog: Catalog;
  readonly lifecycle: Lifecycle;
  readonly #adapters: readonly Adapter[];
  readonly #tickPeriod: number;
  #stopTicking: (() => void) | undefined;
  #closed = false;

  /** Throws a ConfigError if the folder or its plugins.ini is unusable. Runs no plugin. */
  constructor({ folder: root, adapters, sink, level = "INFO", clock = systemClock }: HostSetup) {
    const log = (this.log = new Log(sink, clock, level));
    const warn = log.warn.bind(log);
    const folder = new HostFolder(root, adapters);
    const config = readConfig(folder.root, warn);
    this.#adapters = adapters;
    this.#tickPeriod = config.host.tick;
    this.timers = new Timers(clock);
    this.bus = new Bus(() => {
      this.#tickWhileHeard();
    });
    this.catalog = new Catalog(folder, adapters, config, warn);

    let lastTimerId = 0;
    const { bus, store, timers } = this;
    this.lifecycle = new Lifecycle({
      catalog: this.catalog,
      services: { bus, store, timers, clock, log, nextTimerId: () => ++lastTimerId },
      source: { folder, hostOptions: config.host },
      announce: this.announce.bind(this),
    });
    bus.subscribe({
      event: "requestPluginList",
      priority: DEFAULT_PRIORITY,
      deliver: this.printList.bind(this),
    });
  }

  start(): void {
    this.lifecycle.loadAll(this.catalog.startOrder);
    this.log.info(`ready: ${census(this.catalog.plugins)}`);
    this.announce("ready", "");
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.announce("shutdown", "");
    this.lifecycle.unloadAll();
    this.#stopTicking?.();
    for (const adapter of this.#adapters) adapter.close?.(this.log);
  }

  /** Sends one of the host's own events. */
  announce(event: string, payload: string): void {
    try {
      this.bus.announce(event, payload);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.log.error(error.message);
    }
  }

  printList(): void {
    const rows = this.catalog.plugins.map(listRow);
    const lines = rows.length > 0 ? table([LIST_HEADINGS, ...rows]) : ["there are no plugins"];
    for (const line of lines) this.log.reply(line);
  }

  /** A host in which nothing listens to `tick` never wakes up for it. */
  #tickWhileHeard(): void {
    if (this.#stopTicking || !this.bus.hasListeners("tick")) return;
    const payload = `${this.#tickPeriod}ms`;
    this.#stopTicking = this.timers.start(this.#tickPeriod, true, () => {
      this.announce("tick", payload);
      if (this.bus.hasListeners("tick")) return;
      this.#stopTicking?.();
      this.#stopTicking = undefined;
    });
  }
}

const LIST_HEADINGS = ["PLUGIN", "LANGUAGE", "STATE", "ABOUT"];

function listRow({ name, file, state, options, manifest, failure }: Plugin): string[] {
  const idle = options.enabled ? "not loaded" : "disabled";
  const about = failure?.split("\n")[0] ?? (manifest ? `${manifest.name} ${manifest.version}` : "");
  return [name, file?.adapter.language ?? "?", state === "idle" ? idle : state, about];
}

function census(plugins: readonly Plugin[]): string {
  if (plugins.length === 0) {
    return "there are no plugins; put scripts into a language's folder under plugins/, or list files in plugins.ini";
  }
  const running = plugins.filter(({ state }) => state === "running").length;
  const failed = plugins.filter(({ state }) => state === "failed").length;
  const summary = `${running} ${running === 1 ? "plugin" : "plugins"} running`;
  return failed > 0 ? `${summary}, ${failed} failed` : summary;
}
