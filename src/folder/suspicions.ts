// Finds the plugins that a `trusted = false` may be meant for, when that line has reached none.
import path from "node:path";
import { ConfigError } from "../base/errors.ts";
import { isNear } from "../base/suggest.ts";
import type { Plugin } from "./plugin.ts";
import type { PluginSection } from "./plugins-ini.ts";
import type { Matches } from "./sections.ts";

function explain({ at, name }: PluginSection, plugin: Plugin): string {
  const advice = `correct or remove the section, or put trusted = true under [${plugin.name}]`;
  return `${at}: [${name}] has trusted = false but matches no plugin, and may be meant for ${plugin.name}; ${advice}`;
}

/** For one reading of the folder. */
export class Suspicions {
  readonly #lost: readonly PluginSection[];

  /** `isEditPending` if plugins.ini has a `trusted = false`, and an earlier text stands in. */
  constructor(
    private readonly matches: Matches = { applied: [], unmatched: [] },
    private readonly isEditPending = false,
  ) {
    this.#lost = matches.unmatched.filter(({ withholdsTrust }) => withholdsTrust);
  }

  /**
   * Throws a ConfigError for a new section. One that the reading `before` had is no slip: its
   * plugin has gone, or has been renamed, and the host must follow that.
   */
  assertNoSlip(plugins: readonly Plugin[], before: Suspicions): void {
    for (const section of this.#lost.filter(({ name }) => !before.#has(name))) {
      const suspects = plugins.filter((plugin) => this.#mayMean(section, plugin));
      const suspect = suspects.find((plugin) => isNamedLike(section, plugin)) ?? suspects[0];
      if (suspect) throw new ConfigError(explain(section, suspect));
    }
  }

  /** For a plugin that has not been trusted so far. */
  objectionTo(plugin: Plugin): string | undefined {
    const section = this.#lost.find((each) => this.#mayMean(each, plugin));
    if (section) return explain(section, plugin);
    if (!this.isEditPending || !plugin.entry.file?.kind.sandboxed) return undefined;
    return this.#isTrustedByDefault(plugin)
      ? "plugins.ini has an error, and a trusted = false in it may be meant for this plugin"
      : undefined;
  }

  #has(name: string): boolean {
    return [...this.#lost, ...this.matches.applied.map(({ section }) => section)].some(
      (section) => section.withholdsTrust && section.name.toLowerCase() === name.toLowerCase(),
    );
  }

  #sectionsOf(plugin: Plugin): Matches["applied"] {
    return this.matches.applied.filter((each) => each.plugin === plugin && each.section.hasOptions);
  }

  #isTrustedByDefault(plugin: Plugin): boolean {
    return plugin.entry.options.trusted && !this.#sectionsOf(plugin).some(({ own }) => own.trusted);
  }

  /** A renamed plugin can have any name, but it has no section under that name. */
  #mayMean(section: PluginSection, plugin: Plugin): boolean {
    if (!this.#isTrustedByDefault(plugin)) return false;
    if (isNamedLike(section, plugin)) return true;
    return plugin.entry.file?.kind.sandboxed === true && this.#sectionsOf(plugin).length === 0;
  }
}

/** A misspelt [HOST] is meant for all. */
function isNamedLike(section: PluginSection, { name }: Plugin): boolean {
  return [name, path.parse(name).name, "HOST"].some((each) => isNear(section.name, each));
}
