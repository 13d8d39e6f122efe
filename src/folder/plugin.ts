// The record of one plugin, loaded or not.
import type { PluginOptions } from "./options.ts";
import type { PluginFile } from "./host-folder.ts";
import type { Sources } from "./sources.ts";
import { Stats } from "./stats.ts";

export type PluginState = "idle" | "loading" | "running" | "unloading" | "unloaded" | "failed";

/** What the host folder says of a plugin at present. */
export interface Entry {
  /** The path under plugins/, as the user wrote it. */
  readonly reference: string;
  /** Undefined while the reference finds nothing. */
  readonly file: PluginFile | undefined;
  readonly options: PluginOptions;
  /**
   * Listed in plugins.ini, found in a language's folder, asked for by name, given by the program,
   * or none of these any more.
   */
  readonly origin: "listed" | "found" | "asked" | "installed" | "gone";
  /** The files of an installed plugin, by the paths that they would have. */
  readonly texts?: ReadonlyMap<string, string>;
  /** The line of plugins.ini. */
  readonly listedAt?: string;
}

/** All that it takes to run a plugin as it was at one time. */
export interface Version {
  readonly file: PluginFile | undefined;
  readonly options: PluginOptions;
  readonly sources: Sources;
}

/** What the host knows about a plugin, loaded or not. It lasts through reloads. */
export class Plugin {
  state: PluginState = "idle";
  /** Why it is in the state `failed`. */
  failure: string | undefined;
  /** The first error in loading since this was cleared, even if an earlier version runs on. */
  loadError: unknown;
  /** What `restart` has in store for it, while it is failed. */
  outlook: string | undefined;
  readonly stats = new Stats();
  manifest: { name: string; version: string } | undefined;
  /** The plugins that must stay loaded for as long as this one is. */
  readonly requires = new Set<Plugin>();
  /** The required dependency that it failed for. */
  lacks: string | undefined;
  /** The version that was tried last, which need not be the one that runs. */
  tried: Version | undefined;

  constructor(
    readonly name: string,
    public entry: Entry,
  ) {}

  get loaded(): boolean {
    return this.state === "loading" || this.state === "running";
  }

  /** Whether it should come back after `ran` has ended. One that ran while disabled should. */
  isStillWanted(ran: Version): boolean {
    const { origin, options } = this.entry;
    return origin !== "gone" && (options.enabled || !ran.options.enabled);
  }

  /** Keeps it from running, or with undefined lets it. */
  setObjection(objection: string | undefined): void {
    this.entry = { ...this.entry, options: { ...this.entry.options, objection } };
  }

  /** The chain of required plugins from this one to `other`, both included. */
  chainTo(other: Plugin, visited = new Set<Plugin>()): Plugin[] | undefined {
    if (other === this) return [this];
    visited.add(this);
    for (const required of this.requires) {
      const rest = visited.has(required) ? undefined : required.chainTo(other, visited);
      if (rest) return [this, ...rest];
    }
    return undefined;
  }
}
