// Gives each plugin the options of its sections in plugins.ini.
import { unlessRefused } from "../base/errors.ts";
import { nearest } from "../base/suggest.ts";
import type { Warn } from "./ini-values.ts";
import { idleOptions, type PluginOptions } from "./options.ts";
import { Plugin } from "./plugin.ts";
import { type PluginSection, RESERVED_SECTIONS } from "./plugins-ini.ts";

/** What this needs of the roster. */
interface Known {
  readonly plugins: readonly Plugin[];
  installed(name: string): Plugin | undefined;
}

function apply(
  section: PluginSection,
  own: Partial<PluginOptions>,
  plugin: Plugin,
  warn: Warn,
): void {
  const { options: earlier, file } = plugin.entry;
  const options = {
    ...earlier,
    ...own,
    // Two sections may name one plugin in two ways.
    config: new Map([...earlier.config, ...(own.config ?? [])]),
    functions: [...earlier.functions, ...(own.functions ?? [])],
    unset: earlier.unset ?? own.unset,
  };
  plugin.entry = { ...plugin.entry, options };
  for (const problem of file ? idleOptions(own, options, file.kind) : []) {
    warn(`${section.at}: ${problem}, and is ignored in [${section.name}]`);
  }
}

function whyIgnored(
  { name, plugin }: PluginSection,
  builtIn: string | undefined,
  known: Known,
): string {
  if (builtIn !== undefined) return `[${name}] is ignored, as ${builtIn} is built into the host`;
  if (known.installed(plugin))
    return `[${name}] is ignored, as the program has installed that plugin`;
  const endings = ["", ".config", ".functions"];
  const names = known.plugins.flatMap((each) => endings.map((ending) => each.name + ending));
  const suggestion = nearest(name, [...RESERVED_SECTIONS, ...names]) ?? "";
  return `unknown section [${name}]; the nearest known one is [${suggestion}]`;
}

/** `find` gives a plugin or a part of the host, and throws a Refusal if there is none. */
export function applySections(
  sections: readonly PluginSection[],
  known: Known,
  find: (reference: string) => { readonly name: string },
  warn: Warn,
): void {
  for (const section of sections) {
    const target = unlessRefused(() => find(section.plugin));
    if (target instanceof Plugin) apply(section, section.readOptions(), target, warn);
    else warn(`${section.at}: ${whyIgnored(section, target?.name, known)}`);
  }
}
