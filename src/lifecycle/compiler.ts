// Has the adapters compile plugins. Nothing here runs one, or touches one that runs.
import type { Adapter, PluginInstance } from "../adapter.ts";
import { allows, type HostOptions } from "../folder/options.ts";
import { PluginError, Refusal, summarize } from "../base/errors.ts";
import type { HostFolder, PluginFile } from "../folder/host-folder.ts";
import { timeLimit } from "../scope/guard.ts";
import type { Log } from "../base/log.ts";
import type { Plugin, Version } from "../folder/plugin.ts";
import { InstalledSources } from "../folder/installed-sources.ts";
import { Sources } from "../folder/sources.ts";
import { meter } from "../scope/watchdog/meter.ts";
import { watchForCrashes } from "../scope/watchdog/watchdog.ts";

/** Starting an engine is not the plugin's doing, so a short timeout does not apply to it. */
const LEAST_TIME_MS = 30_000;

export interface Prepared {
  readonly version: Version;
  readonly instance: PluginInstance;
}

export class Compiler {
  constructor(
    private readonly folder: HostFolder,
    private readonly adapters: readonly Adapter[],
    private readonly log: Log,
    private readonly hostOptions: () => HostOptions,
  ) {}

  /** From the files as they are now. `running` is the version that this one would replace. */
  latest(plugin: Plugin, running?: Version): Prepared {
    try {
      return this.#fromTexts(plugin) ?? this.#fromFolder(plugin, running);
    } catch (error) {
      plugin.loadError ??= error;
      throw error;
    }
  }

  #fromTexts(plugin: Plugin): Prepared | undefined {
    const { file, texts, options } = plugin.entry;
    if (!file || !texts) return undefined;
    const sources = new InstalledSources(this.folder, file.entry, texts, options.trusted);
    return this.again(plugin, (plugin.tried = { file, options, sources }));
  }

  #fromFolder(plugin: Plugin, running: Version | undefined): Prepared {
    const { options } = plugin.entry;
    plugin.tried = { file: undefined, options, sources: new Sources(this.folder) };
    if (options.unset !== undefined) throw new Refusal(options.unset);
    const file = this.#locate(plugin);
    const warn = this.log.warn.bind(this.log);
    const sources = new Sources(this.folder, {
      entry: file.entry,
      encoding: options.encoding,
      trusted: options.trusted,
      warn,
    });
    const version = (plugin.tried = { file, options, sources });
    if (running?.file?.entry === file.entry) {
      this.#compileChangedHelpers(plugin, file, version, running.sources);
    }
    return this.again(plugin, version);
  }

  /** From the files as that version read them. */
  again(
    plugin: Plugin,
    version: Version,
    { entry = version.file?.entry, inBackground = false } = {},
  ): Prepared {
    const {
      name,
      entry: { origin, texts },
    } = plugin;
    if (texts && origin === "gone") throw new Refusal("it has been uninstalled");
    const { file, options, sources } = version;
    const adapter = this.adapters.find((each) => each === file?.kind);
    if (!adapter || entry === undefined) throw new Refusal("it has no file");
    if (options.objection !== undefined) throw new Refusal(options.objection);
    const hostOptions = this.hostOptions();
    if (!allows(hostOptions, adapter)) {
      const allowed = hostOptions.languages?.join(", ") ?? "";
      throw new Refusal(
        `it is a ${adapter.language} plugin, and [HOST] has languages = ${allowed}`,
      );
    }
    if (!options.trusted && !adapter.sandboxed) {
      const advice = "any other plugin can do whatever the host can, and needs trusted = true";
      throw new Refusal(`trusted = false is for Lua and JS; ${advice}`);
    }
    const isLibrary = !adapter.scripts && !adapter.runsCommands;
    if (!isLibrary && options.functions[0]) {
      throw new PluginError({
        message: "only a native library can have functions",
        location: options.functions[0].at,
      });
    }
    const { folder, log } = this;
    const source = {
      name,
      file: entry,
      folder,
      sources,
      options,
      hostOptions,
      log,
      inBackground,
    };
    // Mapping a library runs its constructors.
    if (isLibrary) watchForCrashes();
    const limit = Math.max(timeLimit(options.timeout, true), LEAST_TIME_MS);
    const instance = meter.during(name, "its preparation", limit, () => adapter.prepare(source));
    return { version, instance };
  }

  /** Looks again, because the file may have come or gone. */
  #locate(plugin: Plugin): PluginFile {
    const { reference, listedAt, options } = plugin.entry;
    try {
      const file = this.folder[options.command ? "locateForCommand" : "locate"](reference);
      plugin.entry = { ...plugin.entry, file };
      if (!file) throw new Refusal(this.folder.explainMissing(reference));
      return file;
    } catch (error) {
      throw new PluginError({ message: summarize(error), location: listedAt });
    }
  }

  /** Most languages find a helper only as they run, too late to spare the running version. */
  #compileChangedHelpers(
    plugin: Plugin,
    file: PluginFile,
    version: Version,
    before: Sources,
  ): void {
    const changed = before.changed();
    // An edited plugin may no longer import them.
    if (changed.includes(file.entry)) return;
    for (const helper of changed) {
      const isCode = before.wasRead(helper) && !this.folder.resources.has(helper);
      if (isCode && version.sources.exists(helper)) {
        this.again(plugin, version, { entry: helper }).instance.dispose();
      }
    }
  }
}
