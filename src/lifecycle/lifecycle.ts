// Loads, reloads and unloads plugins.
import { BuiltIn } from "../folder/built-ins.ts";
import type { Roster, Target } from "../folder/roster.ts";
import type { PluginOptions } from "../folder/options.ts";
import { Breakdown, describe, LateLoadError, Refusal, summarize } from "../base/errors.ts";
import { RunningPlugin } from "./running-plugin.ts";
import { PluginRequests } from "./plugin-requests.ts";
import { Plugin, type Version } from "../folder/plugin.ts";
import type { Compiler, Prepared } from "./compiler.ts";
import { Restarts, type Sequels } from "./restarts.ts";
import { finishErrands, settleAll } from "./settling.ts";
import { StandIns } from "./stand-ins.ts";
import { hasFailed, logFailedLoad, logLoad, whyAbsent } from "./status.ts";
import { createScope, type Scope } from "../scope/scope.ts";
import type { Ending } from "../scope/errand.ts";
import type { Services } from "../scope/services.ts";

export interface LifecycleParts {
  readonly roster: Roster;
  readonly services: Services;
  readonly compiler: Compiler;
  readonly announce: (event: string, payload: string) => void;
}

export class Lifecycle {
  /** Whether any plugin has failed since the host started. */
  sawFailure = false;
  readonly #parts: LifecycleParts;
  readonly #requests: PluginRequests;
  readonly #restarts: Restarts;
  readonly #standIns: StandIns;
  /** In the order in which loading ended. */
  readonly #running = new Map<Plugin, RunningPlugin>();
  #closing = false;

  constructor(parts: LifecycleParts) {
    this.#parts = parts;
    this.#requests = new PluginRequests(this, parts.roster, parts.services.log);
    this.#restarts = new Restarts(parts.services, {
      isFree: this.#isFree.bind(this),
      start: (plugin, version, next) =>
        this.#start(
          plugin,
          () => parts.compiler.again(plugin, version, { inBackground: true }),
          next,
        ),
    });
    this.#standIns = new StandIns(parts.services.functions.hooks, parts.services.clock);
  }

  /** The loaded plugins, each after those it requires. */
  get loaded(): Plugin[] {
    const ordered = new Set<Plugin>();
    const add = (plugin: Plugin): void => {
      if (ordered.has(plugin) || !this.#running.has(plugin)) return;
      plugin.requires.forEach(add);
      ordered.add(plugin);
    };
    for (const plugin of this.#running.keys()) add(plugin);
    return [...ordered];
  }

  dependentsOf(plugin: Plugin): Plugin[] {
    return [...this.#running.keys()].filter(({ requires }) => requires.has(plugin));
  }

  runningVersion(plugin: Plugin): Version | undefined {
    return this.#running.get(plugin)?.version;
  }

  /** In bytes, where it is known. */
  memoryOf(plugin: Plugin): number | undefined {
    return this.isLeaving(plugin) ? undefined : this.#running.get(plugin)?.memory();
  }

  /** For the program that embeds the host, which acts as a plugin but is not in the roster. */
  scopeFor(name: string, options: PluginOptions): Scope {
    const program = new Plugin(name, {
      reference: name,
      file: undefined,
      options,
      origin: "asked",
    });
    return createScope(program, program.entry, this.#parts.services, this.#requests);
  }

  isLeaving(plugin: Plugin): boolean {
    return this.#running.get(plugin)?.leaving ?? false;
  }

  /** Whether it could not be replaced before this call returns. */
  isBusy(plugin: Plugin): boolean {
    const running = this.#afterErrands(plugin);
    if (!running) return false;
    return running.leaving || running.scope.guard.onStack || running.scope.guard.hasErrands;
  }

  /** For one that is not loaded, and is not to come back. */
  forget(plugin: Plugin): void {
    this.#restarts.forget(plugin);
    this.#standIns.remove(plugin);
    this.#parts.services.functions.forgetAbsence(plugin.name);
  }

  /** Runs an action once no plugin is in the middle of unloading, which is usually now. */
  afterUnloads(action: () => void): void {
    const running = [...this.#running.values()].find(({ leaving }) => leaving);
    if (running) running.afterwards.push(this.afterUnloads.bind(this, action));
    else action();
  }

  /** Waits until no plugin has an errand left, nor anything that follows from one. */
  settle(): void {
    settleAll(this.#running, this.#parts.services.backlog);
  }

  /** Loads what is enabled and has not been tried yet. */
  loadAll(targets: readonly Target[]): void {
    for (const target of targets) {
      if (target instanceof BuiltIn || (target.state === "idle" && target.entry.options.enabled)) {
        this.load(target);
      }
    }
  }

  /** True if the plugin is loaded afterwards, or will be. A failure is logged and announced. */
  load(target: Target): boolean {
    const { roster, compiler, services } = this.#parts;
    if (target instanceof BuiltIn) {
      if (target.kind) this.loadAll(roster.unlistedScripts(target.kind));
      return true;
    }
    const running = this.#running.get(target);
    if (running && !running.leaving) return true;
    if (this.#closing) throw new Refusal("the host is shutting down");
    if (!running) {
      // A version that does not start leaves a planned restart of the last good one in place.
      const started = this.#start(target, () => compiler.latest(target));
      if (started) this.#restarts.forget(target);
      return started;
    }
    // Through the event loop, so that a plugin that always reloads itself does not recurse.
    const comeBack = (): unknown => this.#closing || this.load(target);
    running.afterwards.push(() => services.timers.start(0, false, comeBack));
    return true;
  }

  /** Throws a Refusal if the plugin must stay. One on the call stack goes when it has returned. */
  unload(target: Target, afterwards?: () => void, evenIfRequired = false): void {
    if (target instanceof BuiltIn) throw new Refusal(`${target.name} is built into the host`);
    const holdsUpFilters = target.state === "failed" && this.#standIns.remove(target);
    if (holdsUpFilters || this.#restarts.isWaiting(target)) {
      this.#restarts.forget(target);
      target.state = "unloaded";
      afterwards?.();
      return;
    }
    if (!target.loaded) throw new Refusal(`${target.name} is not loaded`);
    const dependents = this.#namesOfDependents(target);
    if (dependents && !evenIfRequired) {
      throw new Refusal(`${target.name} is required by ${dependents}`);
    }
    this.#retire(target, afterwards);
  }

  /**
   * Replaces a plugin by its latest version. False if that fails, and then the last good one runs
   * on.
   */
  reload(plugin: Plugin): boolean {
    const { compiler, services } = this.#parts;
    const running = this.#running.get(plugin);
    if (!running || running.leaving) {
      const loaded = this.load(plugin);
      if (loaded) services.log.info(`${plugin.name} is loaded`);
      return loaded;
    }
    const lastGood = running.version;
    // Even if the new version fails, the old one must not run on with what it no longer may.
    if (lastGood.options.trusted && !plugin.entry.options.trusted) {
      this.#retire(plugin, () => this.#isFree(plugin) && this.reload(plugin));
      return plugin.state !== "failed";
    }
    this.#restarts.forget(plugin);
    // If this attempt fails, a change to any file of either version is worth another.
    const watched = lastGood.sources.restamped();
    let next: Prepared;
    try {
      next = compiler.latest(plugin, lastGood);
    } catch (error) {
      plugin.tried?.sources.include(watched);
      services.log.error(
        `${plugin.name} was not reloaded, and runs on as it was: ${describe(error)}`,
      );
      return false;
    }
    let isGood = true;
    const goBack = (): void => {
      isGood = false;
      next.version.sources.include(watched);
      if (this.#isFree(plugin) && this.#start(plugin, () => compiler.again(plugin, lastGood))) {
        services.log.warn(`${plugin.name} runs its last good version again`);
      }
    };
    running.isReplaced = true;
    this.#retire(plugin, () => {
      if (!this.#isFree(plugin)) next.instance.dispose();
      else if (this.#start(plugin, () => next, { ifItFails: goBack })) {
        services.log.info(`${plugin.name} is reloaded`);
      }
    });
    return isGood;
  }

  async unloadAll(): Promise<void> {
    this.#closing = true;
    this.#restarts.forgetAll();
    for (const plugin of this.loaded.reverse()) {
      await new Promise<void>((resolve) => {
        this.#retire(plugin, resolve);
      });
    }
  }

  /** The plugin fails as soon as it is off the call stack. */
  fail(plugin: Plugin, error: unknown): void {
    this.#running.get(plugin)?.noteFailure(error);
    this.#retire(plugin);
  }

  /** What is in a plugin's queue was sent to this version, which may end over it. */
  #afterErrands(plugin: Plugin): RunningPlugin | undefined {
    const running = this.#running.get(plugin);
    if (running && !running.failure) finishErrands(running, this.#running);
    return this.#running.get(plugin);
  }

  /** Whether it can be started: no version of it is there, and the host stays. */
  #isFree(plugin: Plugin): boolean {
    return !this.#closing && !this.#running.has(plugin);
  }

  #namesOfDependents(plugin: Plugin): string {
    return this.dependentsOf(plugin)
      .map(({ name }) => name)
      .join(", ");
  }

  /** True if it runs afterwards, or is still loading in the background. */
  #start(plugin: Plugin, prepare: () => Prepared, next: Sequels = {}): boolean {
    plugin.failure = plugin.outlook = plugin.manifest = plugin.lacks = undefined;
    let prepared;
    try {
      prepared = prepare();
    } catch (error) {
      plugin.loadError ??= error;
      logFailedLoad(this.#parts.services.log, plugin, error);
      this.#noteEnd(plugin, { error });
      return false;
    }
    const { services } = this.#parts;
    const scope = createScope(plugin, prepared.version, services, this.#requests);
    const running = new RunningPlugin(prepared, scope, services.log, next.ifItFails);
    const loaded = (ending: Ending): void => {
      if ("error" in ending) this.fail(plugin, ending.error);
      if (running.failure) return;
      this.#welcome(plugin, running);
      next.ifItRuns?.();
    };
    plugin.state = "loading";
    this.#running.set(plugin, running);
    scope.guard.hold();
    let ending: Ending | undefined = { result: undefined };
    try {
      for (const name of running.version.options.requires) {
        this.#requests.depend(plugin, name, false);
      }
      if (running.beginInBackground(loaded)) ending = undefined;
      else running.begin();
    } catch (error) {
      ending = { error };
    }
    if (ending) loaded(ending);
    scope.guard.leave();
    return !running.leaving;
  }

  #welcome(plugin: Plugin, running: RunningPlugin): void {
    plugin.state = "running";
    this.#standIns.welcome(plugin, running);
    this.#parts.services.functions.forgetAbsence(plugin.name);
    this.#running.delete(plugin);
    this.#running.set(plugin, running);
    logLoad(this.#parts.services.log, plugin);
    this.#parts.announce("pluginLoaded", plugin.name);
  }

  /** Has it end as soon as it is off the call stack. */
  #retire(plugin: Plugin, afterwards?: () => void): void {
    const running = this.#afterErrands(plugin);
    if (!running) {
      afterwards?.();
      return;
    }
    if (afterwards) running.afterwards.push(afterwards);
    if (running.leaving) return;
    running.leaving = true;
    running.scope.guard.whenAway(this.#end.bind(this, plugin, running));
  }

  #end(plugin: Plugin, running: RunningPlugin): void {
    const { functions, log } = this.#parts.services;
    const { failure } = running;
    if (failure) {
      if (plugin.state === "running") functions.noteAbsence(plugin.name, () => whyAbsent(plugin));
      const whileLoading = plugin.state === "loading" || failure.error instanceof LateLoadError;
      if (whileLoading) {
        if (running.ifItFails) running.afterwards.push(running.ifItFails);
        plugin.loadError ??= failure.error;
        logFailedLoad(log, plugin, failure.error);
      } else log.error(`${plugin.name} was stopped: ${describe(failure.error)}`);
    }
    const isInterrupted = failure !== undefined || running.isReplaced || this.#closing;
    if (isInterrupted) this.#standIns.place(plugin, running.version);
    else this.#standIns.remove(plugin);
    plugin.state = "unloading";
    running.end(() => {
      this.#running.delete(plugin);
      plugin.requires.clear();
      this.#noteEnd(plugin, failure);
      for (const next of running.afterwards) next();
      if (failure?.error instanceof Breakdown && !plugin.outlook) {
        this.#restarts.plan(plugin, running.version);
      }
      const orphans = this.#isFree(plugin) && failure && this.#namesOfDependents(plugin);
      if (orphans) log.warn(`${plugin.name} has failed, and is required by ${orphans}`);
    });
  }

  #noteEnd(plugin: Plugin, failure: { error: unknown } | undefined): void {
    plugin.state = failure ? "failed" : "unloaded";
    plugin.failure = failure && this.#parts.services.log.secrets.hide(summarize(failure.error));
    if (failure) this.sawFailure ||= hasFailed(plugin);
    else this.#parts.services.log.debug(`${plugin.name} unloaded`);
    this.#parts.announce(failure ? "pluginFailed" : "pluginUnloaded", plugin.name);
  }
}
