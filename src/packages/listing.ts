// Writes a shared plugin's lines into plugins.ini, and leaves alone what the user has decided.
import { Template } from "../folder/environment.ts";
import { stemOf } from "../folder/names.ts";
import { boolean, names } from "../folder/option-types.ts";
import { type HostOptions, PLUGIN_OPTIONS } from "../folder/options.ts";
import type { Standing } from "./asks.ts";
import type { IniFile } from "./ini-edit.ts";
import type { SharedPlugin, Texts } from "./ledger.ts";

const CONFIG = "config.";

/** Options and config in one map. Trust is the user's to give, so `trusted = true` is left out. */
function linesOf(plugin: SharedPlugin | undefined): Map<string, string> {
  const prefixed = (prefix: string, texts: Texts = {}): [string, string][] =>
    Object.entries(texts).map(([key, value]) => [prefix + key, value]);
  const lines = new Map([...prefixed("", plugin?.options), ...prefixed(CONFIG, plugin?.config)]);
  if (lines.get("trusted") === "true") lines.delete("trusted");
  return lines;
}

/** The host takes a section by any of these. */
function aliasesOf(ini: IniFile, { plugin, reference }: SharedPlugin): string[] {
  const stem = stemOf(reference);
  const isAnothers = ini.find("PLUGINS", stem) !== undefined;
  return [
    plugin,
    reference,
    ...(isAnothers || /^(host|plugins|metadata)$/.test(stem) ? [] : [stem]),
  ];
}

/** The section and key of a line: where it stands, or else where it belongs. */
function placeOf(ini: IniFile, plugin: SharedPlugin, line: string): [string, string] {
  const [ending, key] = line.startsWith(CONFIG)
    ? [".config", line.slice(CONFIG.length)]
    : ["", line];
  const sections = aliasesOf(ini, plugin).map((alias) => alias + ending);
  const at = (section: string): number => ini.find(section, key)?.line ?? 0;
  return [sections.reduce((last, each) => (at(each) > at(last) ? each : last)), key];
}

/** As it is written in the plugin's own section. */
export function optionOf(ini: IniFile, plugin: SharedPlugin, option: string): string | undefined {
  return ini.get(...placeOf(ini, plugin, option));
}

/** The user's own entries stay, while those of the package come and go. */
function mergeRequires(present = "", before = "", now = ""): string | undefined {
  const [own = [], old = [], fresh = []] = [present, before, now].map((each) => names.parse(each));
  const kept = own.filter((name) => fresh.includes(name) || !old.includes(name));
  const merged = new Set([...kept, ...fresh.filter((name) => !old.includes(name))]);
  return [...merged].join(", ") || undefined;
}

/** Returns the plugin with the lines noted that are the user's. */
export function writeListing(
  ini: IniFile,
  plugin: SharedPlugin,
  before?: SharedPlugin,
): SharedPlugin {
  const listed = ini.get("PLUGINS", plugin.plugin);
  if (!before || (listed === before.reference && listed !== plugin.reference)) {
    ini.set("PLUGINS", plugin.plugin, plugin.reference);
  } else if (listed === undefined) {
    // Its line has been taken out, and sections without it would be mistakes.
    return { ...plugin, overridden: before.overridden };
  }
  const [old, fresh] = [linesOf(before), linesOf(plugin)];
  const overridden = new Set(before?.overridden);
  for (const line of new Set([...fresh.keys(), ...old.keys()])) {
    const place = placeOf(ini, plugin, line);
    const present = ini.get(...place);
    let value = fresh.get(line);
    if (line === "requires") {
      if (value === old.get(line)) continue;
      value = mergeRequires(present, old.get(line), value);
    } else if (present !== old.get(line)) overridden.add(line);
    if (overridden.has(line) || value === present) continue;
    if (value === undefined) ini.delete(...place);
    else ini.set(...place, value);
  }
  return { ...plugin, overridden: overridden.size > 0 ? [...overridden] : undefined };
}

export function deleteListing(ini: IniFile, plugin: SharedPlugin): void {
  const listed = ini.get("PLUGINS", plugin.plugin);
  // The user may have given the name to another plugin since.
  if (listed !== undefined && listed !== plugin.reference) return;
  for (const alias of aliasesOf(ini, plugin)) {
    for (const ending of ["", ".config", ".functions"]) ini.deleteSection(alias + ending);
  }
  ini.delete("PLUGINS", plugin.plugin);
}

/** After `writeListing`. */
export function standingOf(
  ini: IniFile,
  plugin: SharedPlugin,
  host: HostOptions,
): Omit<Standing, "hasOwnConfig"> {
  const asked = linesOf(plugin);
  const present = (option: string): string | undefined => optionOf(ini, plugin, option);
  const own = Object.keys(PLUGIN_OPTIONS)
    .filter((option) => present(option) !== asked.get(option))
    .map((option) => [option, present(option)] as const);
  const trusted = new Template(present("trusted") ?? "", "plugins.ini").fill();
  return { trusted: boolean.parse(trusted) ?? host.trusted, own: new Map(own) };
}

export function hasConfigSection(ini: IniFile, plugin: SharedPlugin): boolean {
  return aliasesOf(ini, plugin).some((alias) => ini.has(`${alias}.config`));
}
