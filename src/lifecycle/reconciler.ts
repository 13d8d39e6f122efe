// Brings the running plugins in line with the roster and their files, and touches no others.
import { BuiltIn } from "../folder/built-ins.ts";
import type { Roster } from "../folder/roster.ts";
import { sameOptions } from "../folder/options.ts";
import { Refusal, unlessRefused } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import type { Lifecycle } from "./lifecycle.ts";
import type { Log } from "../base/log.ts";
import type { Plugin } from "../folder/plugin.ts";

export class Reconciler {
  /** The last reason why each plugin had to stay, so that it is said once. */
  readonly #refusals = new WeakMap<Plugin, string>();

  constructor(
    private readonly roster: Roster,
    private readonly lifecycle: Lifecycle,
    private readonly log: Log,
  ) {}

  /** `touched` are the files that are known to have been written. */
  run(touched: ReadonlySet<string>): void {
    this.#removeUnwanted(touched);
    const failed = this.roster.plugins.filter(({ state }) => state === "failed");
    // Failed ones first: a running plugin's new version may require them.
    for (const plugin of [...failed, ...this.lifecycle.loaded]) {
      if (this.#isOutdated(plugin, touched)) this.lifecycle.reload(plugin);
    }
    this.#loadNew();
    this.#retryDependents();
    // An edit may just have freed one that was required.
    this.#removeUnwanted(new Set());
  }

  #whyUnwanted(plugin: Plugin): string | undefined {
    const { origin, file, options } = plugin.entry;
    if (origin === "installed") return undefined;
    if (origin === "gone") {
      if (plugin.entry.listedAt !== undefined) return "it is no longer listed";
      return this.#runningFileExists(plugin)
        ? "plugins.ini now lists its file"
        : "its file is gone";
    }
    // A mistyped path in plugins.ini is a bad edit, and no reason to unload.
    if (!file) return this.#runningFileExists(plugin) ? undefined : "its file is gone";
    if (options.isBarred && this.lifecycle.runningVersion(plugin)?.file?.kind === file.kind) {
      return `languages no longer has ${file.kind.language}`;
    }
    if (options.objection !== undefined && plugin.loaded) return "it is no longer safe to run";
    // One that was loaded by hand while disabled stays.
    const wasEnabled = this.lifecycle.runningVersion(plugin)?.options.enabled ?? true;
    return wasEnabled && !options.enabled ? "it is disabled" : undefined;
  }

  #runningFileExists(plugin: Plugin): boolean {
    const running = this.lifecycle.runningVersion(plugin);
    return running?.file !== undefined && stat(running.file.entry) !== undefined;
  }

  #removeUnwanted(touched: ReadonlySet<string>): void {
    for (const plugin of this.lifecycle.loaded.reverse()) {
      const reason = this.#whyUnwanted(plugin);
      if (reason === undefined) this.#refusals.delete(plugin);
      else if (!this.lifecycle.isLeaving(plugin)) {
        const { isBarred, objection } = plugin.entry.options;
        const mustGo = isBarred || objection !== undefined || this.#isRenamed(plugin, touched);
        this.#remove(plugin, reason, mustGo);
      }
    }
  }

  /**
   * It looks renamed if there is a new plugin, and all who require this one have been edited too.
   * Then it must go first, or their new versions would find it under its old name.
   */
  #isRenamed(plugin: Plugin, touched: ReadonlySet<string>): boolean {
    const dependents = this.lifecycle.dependentsOf(plugin);
    const hasNewcomer = this.roster.plugins.some(
      ({ tried, entry }) => !tried && entry.file && entry.options.enabled,
    );
    return hasNewcomer && dependents.every((each) => this.#isOutdated(each, touched));
  }

  #remove(plugin: Plugin, reason: string, evenIfRequired: boolean): void {
    try {
      this.lifecycle.unload(
        plugin,
        () => {
          this.log.info(`${plugin.name} is unloaded, as ${reason}`);
          if (plugin.entry.origin === "gone") this.roster.forget(plugin);
          // Unlike one that was unloaded by hand, it comes back with its file or its option.
          else if (plugin.state === "unloaded") plugin.state = "idle";
        },
        evenIfRequired,
      );
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const message = `${plugin.name} stays loaded, though ${reason}: ${error.message}`;
      if (this.#refusals.get(plugin) !== message) this.log.error(message);
      this.#refusals.set(plugin, message);
    }
  }

  #isOutdated(plugin: Plugin, touched: ReadonlySet<string>): boolean {
    const { tried, entry, state } = plugin;
    if (entry.origin === "installed") return false;
    if (!tried || (state !== "running" && state !== "failed")) return false;
    if (this.#whyUnwanted(plugin) !== undefined) return false;
    const running = this.lifecycle.runningVersion(plugin);
    // The running version may have read more files since the last attempt.
    if (running) tried.sources.include(running.sources);
    if (running === tried) tried.sources.acceptCopies();
    return (
      tried.file?.entry !== entry.file?.entry ||
      !sameOptions(tried.options, entry.options) ||
      tried.sources.changed(touched).length > 0
    );
  }

  #loadNew(): void {
    const returning = this.roster.plugins.filter(
      ({ tried, entry }) => tried && entry.origin !== "installed",
    );
    const stayingFiles = new Set(
      this.roster.plugins
        .filter(({ entry }) => entry.origin === "gone")
        .map(({ entry }) => entry.file?.entry),
    );
    for (const plugin of new Set([...this.roster.startOrder, ...returning])) {
      if (plugin instanceof BuiltIn || plugin.state !== "idle") continue;
      const { file, options } = plugin.entry;
      // Under a new name it would run beside its old self, which others still require.
      const isAvailable = file ? !stayingFiles.has(file.entry) : !plugin.tried;
      if (options.enabled && isAvailable) this.lifecycle.reload(plugin);
    }
  }

  /** Those that failed only for a dependency which is there now. One may be the next one's. */
  #retryDependents(): void {
    const tried = new Set<Plugin>();
    const isReady = (plugin: Plugin): boolean => {
      const { lacks } = plugin;
      if (lacks === undefined || tried.has(plugin) || this.#whyUnwanted(plugin) !== undefined) {
        return false;
      }
      const target = unlessRefused(() => this.roster.find(lacks));
      if (!target || target instanceof BuiltIn || target.chainTo(plugin)) return false;
      const { state, entry } = target;
      return (
        state === "running" ||
        (state === "idle" && entry.options.enabled && entry.file !== undefined)
      );
    };
    for (
      let plugin;
      (plugin = this.roster.plugins.find((each) => each.state === "failed" && isReady(each)));
    ) {
      tried.add(plugin);
      this.lifecycle.reload(plugin);
    }
  }
}
