// On what terms a plugin may depend on, load and unload another.
import { BuiltIn } from "../folder/built-ins.ts";
import type { Roster, Target } from "../folder/roster.ts";
import { Refusal, unlessRefused } from "../base/errors.ts";
import type { LifecycleRequests } from "../scope/services.ts";
import type { Log } from "../base/log.ts";
import { Plugin, type Version } from "../folder/plugin.ts";

/** The part of the life cycle that carries requests out. */
interface Loader {
  load(target: Target): boolean;
  unload(target: Target): void;
  fail(plugin: Plugin, error: unknown): void;
  isLeaving(plugin: Plugin): boolean;
  runningVersion(plugin: Plugin): Version | undefined;
}

export class PluginRequests implements LifecycleRequests {
  constructor(
    private readonly lifecycle: Loader,
    private readonly roster: Roster,
    private readonly log: Log,
  ) {}

  depend(plugin: Plugin, reference: string, optional: boolean): boolean {
    try {
      const target = this.roster.find(reference);
      if (target instanceof BuiltIn) return this.lifecycle.load(target);
      if (!optional) addRequirement(plugin, target);
      this.#bringUp(target);
      // A required one that is still loading has asked for this plugin, and cannot be waited for.
      return !optional || target.state === "running";
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const message = `dependency "${reference}" is not available: ${error.message}`;
      if (optional) {
        this.log.debug(`${plugin.name}: optional ${message}`);
        return false;
      }
      // The plugin fails even if it catches this, or, being native, never sees it.
      const refusal = new Refusal(`required ${message}`);
      plugin.lacks ??= reference;
      this.lifecycle.fail(plugin, refusal);
      throw refusal;
    }
  }

  lookFor(plugin: Plugin, reference: string, optional: boolean): boolean {
    // One answer for all that is not running, so that it learns nothing about the folder.
    const target = unlessRefused(() => this.roster.find(reference));
    if (target instanceof Plugin && target.state === "running") return true;
    if (optional) return false;
    const reason = "it is not running, and a plugin with trusted = false cannot load it";
    const refusal = new Refusal(`required dependency "${reference}" is not available: ${reason}`);
    this.lifecycle.fail(plugin, refusal);
    throw refusal;
  }

  load(plugin: Plugin, reference: string): boolean {
    this.#refuseUntrusted(plugin, "load_plugin");
    return this.#logRefusal(plugin, `load "${reference}"`, () => {
      this.#assertManages(plugin);
      return this.lifecycle.load(this.roster.find(reference));
    });
  }

  unload(plugin: Plugin, reference: string): boolean {
    // Not even itself: its on_unload functions would hold up the host when it pleases.
    this.#refuseUntrusted(plugin, "unload_plugin");
    return this.#logRefusal(plugin, `unload "${reference}"`, () => {
      const target = this.roster.find(reference);
      if (target !== plugin) this.#assertManages(plugin);
      this.lifecycle.unload(target);
      return true;
    });
  }

  fail(plugin: Plugin, error: unknown): void {
    this.lifecycle.fail(plugin, error);
  }

  #bringUp(target: Plugin): void {
    if (this.lifecycle.isLeaving(target)) throw new Refusal(`${target.name} is being unloaded`);
    if (target.loaded) return;
    if (!target.entry.options.enabled) throw new Refusal(`${target.name} is disabled`);
    // Trying a failed plugin again would only repeat its side effects and its error.
    if (target.state !== "failed" && this.lifecycle.load(target)) return;
    throw new Refusal(
      `${target.name} ${target.failure ? `failed: ${target.failure}` : "unloaded itself"}`,
    );
  }

  /** It throws, since a line in the log would be past the plugin's limit on those. */
  #refuseUntrusted(plugin: Plugin, operation: string): void {
    const options = this.lifecycle.runningVersion(plugin)?.options;
    if (!options || options.trusted || options.manage) return;
    throw new Refusal(`${operation}: a plugin with trusted = false needs manage = true for it`);
  }

  #assertManages(plugin: Plugin): void {
    const version = this.lifecycle.runningVersion(plugin);
    if (version?.file?.kind.sandboxed && !version.options.manage) {
      throw new Refusal(`it needs manage = true under [${plugin.name}] in plugins.ini`);
    }
  }

  #logRefusal(plugin: Plugin, wish: string, attempt: () => boolean): boolean {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.log.error(`${plugin.name} cannot ${wish}: ${error.message}`);
      return false;
    }
  }
}

export function addRequirement(plugin: Plugin, target: Plugin): void {
  const cycle = target.chainTo(plugin);
  if (cycle) {
    throw new Refusal(
      `there is a cycle: ${[...cycle, target].map(({ name }) => name).join(" -> ")}`,
    );
  }
  plugin.requires.add(target);
}
