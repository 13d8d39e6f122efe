import type { PluginOptions } from "./config/options.ts";
import type { PluginFile } from "./folder.ts";

export type PluginState = "idle" | "loading" | "running" | "unloading" | "unloaded" | "failed";

/** What the host knows about a plugin, loaded or not. */
export class Plugin {
  state: PluginState = "idle";
  /** Why it is in the state `failed`. */
  failure: string | undefined;
  manifest: { name: string; version: string } | undefined;
  /** The plugins that must stay loaded for as long as this one is. */
  readonly requires = new Set<Plugin>();

  constructor(
    readonly name: string,
    /** The path under plugins/, as the user wrote it. */
    readonly reference: string,
    /** Undefined while the reference finds nothing. */
    public file: PluginFile | undefined,
    public options: PluginOptions,
    /** Where plugins.ini lists it. */
    readonly listedAt?: string,
  ) {}

  get loaded(): boolean {
    return this.state === "loading" || this.state === "running";
  }
}
