import type { PluginInstance, PluginSource } from "./adapter.ts";
import { BuiltIn, type Catalog } from "./catalog.ts";
import { describe, PluginError, Refusal, summarize } from "./errors.ts";
import type { Plugin } from "./plugin.ts";
import { type Management, Scope, type Services } from "./scope.ts";

/** A plugin from the start of its loading to the end of its unloading. */
interface Life {
  readonly scope: Scope;
  instance?: PluginInstance;
  /** Set once the plugin has failed, even if it is still on the call stack. */
  failure?: { error: unknown };
}

export interface LifecycleParts {
  readonly catalog: Catalog;
  readonly services: Services;
  readonly source: Omit<PluginSource, "file">;
  readonly announce: (event: string, payload: string) => void;
}

/** Loads and unloads plugins, with their dependencies. */
export class Lifecycle implements Management {
  /** Whether any plugin has failed since the host started. */
  sawFailure = false;
  readonly #parts: LifecycleParts;
  /** In the order in which loading ended, so that a plugin comes after its dependencies. */
  readonly #lives = new Map<Plugin, Life>();
  readonly #loading: Plugin[] = [];
  #closing = false;

  constructor(parts: LifecycleParts) {
    this.#parts = parts;
  }

  /** Loads what is enabled and has not been tried yet. */
  loadAll(targets: readonly (Plugin | BuiltIn)[]): void {
    for (const target of targets) {
      if (target instanceof BuiltIn || (target.state === "idle" && target.options.enabled)) {
        this.load(target);
      }
    }
  }

  /** True if the plugin is loaded afterwards. A failure is logged and announced. */
  load(target: Plugin | BuiltIn): boolean {
    if (target instanceof BuiltIn) {
      if (target.adapter) this.loadAll(this.#parts.catalog.unlistedScripts(target.adapter));
      return true;
    }
    if (target.loaded) return true;
    if (this.#closing) throw new Refusal("the host is shutting down");
    if (target.state === "unloading") throw new Refusal(`${target.name} is being unloaded`);
    return this.#start(target);
  }

  /** Throws a Refusal if the plugin must stay. One on the call stack goes when it has returned. */
  unload(target: Plugin | BuiltIn): void {
    if (target instanceof BuiltIn) throw new Refusal(`${target.name} is built into the host`);
    if (!target.loaded) throw new Refusal(`${target.name} is not loaded`);
    const dependents = [...this.#lives.keys()].filter(({ requires }) => requires.has(target));
    if (dependents.length > 0) {
      const names = dependents.map(({ name }) => name).join(", ");
      throw new Refusal(`${target.name} is required by ${names}`);
    }
    this.#endWhenAway(target);
  }

  unloadAll(): void {
    this.#closing = true;
    for (const plugin of [...this.#lives.keys()].reverse()) this.#endWhenAway(plugin);
  }

  fail(plugin: Plugin, error: unknown): void {
    const life = this.#lives.get(plugin);
    if (!life) return;
    life.failure ??= { error };
    this.#endWhenAway(plugin);
  }

  depend(plugin: Plugin, reference: string, optional: boolean): boolean {
    try {
      const target = this.#loadDependency(plugin, reference);
      if (!optional && !(target instanceof BuiltIn) && target !== plugin)
        plugin.requires.add(target);
      return true;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const message = `dependency "${reference}" is not available: ${error.message}`;
      if (optional) {
        this.#parts.services.log.debug(`${plugin.name}: optional ${message}`);
        return false;
      }
      // The plugin fails even if it catches this, or, being native, never sees it.
      const refusal = new Refusal(`required ${message}`);
      this.fail(plugin, refusal);
      throw refusal;
    }
  }

  loadFor(plugin: Plugin, reference: string): boolean {
    return this.#logRefusal(plugin, `load "${reference}"`, () => {
      this.#assertManages(plugin);
      return this.load(this.#parts.catalog.find(reference));
    });
  }

  unloadFor(plugin: Plugin, reference: string): boolean {
    return this.#logRefusal(plugin, `unload "${reference}"`, () => {
      const target = this.#parts.catalog.find(reference);
      if (target !== plugin) this.#assertManages(plugin);
      this.unload(target);
      return true;
    });
  }

  #assertManages({ file, options, name }: Plugin): void {
    if (file?.adapter.sandboxed && !options.manage) {
      throw new Refusal(`it needs manage = true under [${name}] in plugins.ini`);
    }
  }

  #logRefusal(plugin: Plugin, wish: string, attempt: () => boolean): boolean {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#parts.services.log.error(`${plugin.name} cannot ${wish}: ${error.message}`);
      return false;
    }
  }

  #loadDependency(plugin: Plugin, reference: string): Plugin | BuiltIn {
    const target = this.#parts.catalog.find(reference);
    if (target instanceof BuiltIn) {
      this.load(target);
      return target;
    }
    if (target.state === "loading" && plugin.state === "loading") {
      const cycle = [...this.#loading.slice(this.#loading.indexOf(target)), target];
      throw new Refusal(`there is a cycle: ${cycle.map(({ name }) => name).join(" -> ")}`);
    }
    if (target.loaded) return target;
    if (!target.options.enabled) throw new Refusal(`${target.name} is disabled`);
    // Trying a failed plugin again would only repeat its side effects and its error.
    if (target.state !== "failed" && this.load(target)) return target;
    const outcome = target.failure ? `failed: ${target.failure}` : "unloaded itself";
    throw new Refusal(`${target.name} ${outcome}`);
  }

  #start(plugin: Plugin): boolean {
    const life: Life = { scope: new Scope(plugin, this.#parts.services, this) };
    plugin.state = "loading";
    plugin.failure = plugin.manifest = undefined;
    this.#lives.set(plugin, life);
    this.#loading.push(plugin);
    life.scope.presence.enter();
    try {
      life.instance = this.#prepare(plugin);
      for (const reference of plugin.options.requires) this.depend(plugin, reference, false);
      life.instance.start(life.scope);
    } catch (error) {
      // What the plugin threw knows its line, so it is better than an earlier bare reason.
      if (!life.failure || (error instanceof PluginError && error.location))
        life.failure = { error };
      this.#endWhenAway(plugin);
    }
    this.#loading.pop();
    if (!life.failure) {
      plugin.state = "running";
      this.#lives.delete(plugin);
      this.#lives.set(plugin, life);
      this.#parts.services.log.debug(`${plugin.name} loaded`);
      this.#parts.announce("pluginLoaded", plugin.name);
    }
    life.scope.presence.leave();
    return plugin.loaded;
  }

  #prepare(plugin: Plugin): PluginInstance {
    let file;
    try {
      file = this.#parts.catalog.fileOf(plugin);
    } catch (error) {
      throw new PluginError({ message: summarize(error), location: plugin.listedAt });
    }
    return file.adapter.prepare({ ...this.#parts.source, file: file.entry });
  }

  #endWhenAway(plugin: Plugin): void {
    const life = this.#lives.get(plugin);
    life?.scope.presence.whenAway(() => {
      if (plugin.loaded && this.#lives.get(plugin) === life) this.#end(plugin, life);
    });
  }

  #end(plugin: Plugin, { scope, instance, failure }: Life): void {
    const { log } = this.#parts.services;
    if (failure) {
      const outcome = plugin.state === "loading" ? "failed to load" : "was stopped";
      log.error(`${plugin.name} ${outcome}: ${describe(failure.error)}`);
    }
    plugin.state = "unloading";
    scope.presence.enter();
    scope.runUnloadHandlers();
    instance?.stop?.();
    scope.presence.leave();
    scope.close();
    instance?.dispose();
    this.#lives.delete(plugin);
    plugin.requires.clear();

    plugin.state = failure ? "failed" : "unloaded";
    plugin.failure = failure && summarize(failure.error);
    if (failure) this.sawFailure = true;
    else log.debug(`${plugin.name} unloaded`);
    this.#parts.announce(failure ? "pluginFailed" : "pluginUnloaded", plugin.name);
  }
}
