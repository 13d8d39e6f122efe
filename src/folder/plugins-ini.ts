// The meaning of plugins.ini: host options, listed plugins and their sections.
import { ConfigError } from "../base/errors.ts";
import { Secrets } from "../base/secrets.ts";
import { nearest } from "../base/suggest.ts";
import { withholdsTrust } from "./distrust.ts";
import type { Template } from "./environment.ts";
import { readSections, type Section, type Setting } from "./ini.ts";
import { at, FILE_NAME, ValueReader, type Warn } from "./ini-values.ts";
import { completeNats, NATS_OPTIONS, NATS_SECTION, type NatsOptions } from "./nats-options.ts";
import { languages, type OptionType, type OptionTypes } from "./option-types.ts";
import {
  HOST_DEFAULTS,
  HOST_OPTIONS,
  type HostOptions,
  PLUGIN_OPTIONS,
  type PluginOptions,
} from "./options.ts";
import { NAMES_IN_OPTIONS, pluginFileNames, symbolNames } from "./secret-forms.ts";

export const RESERVED_SECTIONS = ["HOST", "PLUGINS", "METADATA"];

/** A line of [PLUGINS]. */
export interface Listing {
  readonly at: string;
  readonly key: string;
  readonly reference: string;
  /** The reference without what came from the environment. */
  readonly shown: string;
  readonly unset: string | undefined;
}

/** Any other section. Only the roster knows whether it names a plugin. */
export interface PluginSection {
  readonly at: string;
  readonly name: string;
  /** The name without `.config` or `.functions`. */
  readonly plugin: string;
  /** Whether it has options, and is not `.config` or `.functions`. */
  readonly hasOptions: boolean;
  /** Whether one of those is `trusted = false`, or looks like it. */
  readonly withholdsTrust: boolean;
  readOptions(): Partial<PluginOptions>;
}

export interface Config {
  readonly host: HostOptions;
  readonly nats: NatsOptions | undefined;
  /** The error for a variable that [HOST] or [HOST.nats] lacks. */
  readonly unset: string | undefined;
  readonly listings: readonly Listing[];
  readonly sections: readonly PluginSection[];
}

function valueOf(setting: Setting, form: string): string {
  if (setting.value !== undefined && setting.key !== "") return setting.value;
  throw new ConfigError(`${at(setting)}: expected ${form}, but found "${setting.key || "="}"`);
}

function ambiguity(setting: Setting, taken: string): string {
  const advice = "put the value in quotes, or a space after the # of a comment";
  return `${at(setting)}: the # may or may not start a comment, and the value is taken as "${taken}"; ${advice}`;
}

function adviceOn(option: string, known: string[]): string {
  if (/^(servers|cluster|jobs)$/.test(option)) {
    return `it belongs in [${NATS_SECTION}]`;
  }
  if (Object.hasOwn(HOST_OPTIONS, option)) return "it belongs in [HOST]";
  if (Object.hasOwn(PLUGIN_OPTIONS, option)) return "it belongs in a plugin's own section";
  return `the nearest known one is "${nearest(option, known) ?? ""}"`;
}

/** Its error quotes nothing from the environment, however short. */
function parseOption<Value>(setting: Setting, type: OptionType<Value>, text: Template): Value {
  const { shown, variables } = text;
  const isSecret = variables.size > 0;
  const parse = (part: string): Value | undefined =>
    type.parse(isSecret ? text.fill(part).trim() : part);
  // No duration, number or switch has a `;` or `#` in it, so there it needs no space before it.
  const value = parse(shown) ?? parse(shown.replace(type.isList ? /#.*/ : /[;#].*/, ""));
  if (value !== undefined) return value;
  const why = type.explain?.(text.fill(), !isSecret);
  const found = `${isSecret ? "the value of " : ""}"${type.conceal?.(shown) ?? shown}"${why ? `: ${why}` : ""}`;
  throw new ConfigError(
    `${at(setting)}: ${setting.key.toLowerCase()} must be ${type.expected}, not ${found}`,
  );
}

function readOptions<Options>(
  section: Section,
  types: OptionTypes<Options>,
  values: ValueReader,
): Partial<Options> {
  const { warn } = values;
  const options: Partial<Options> = {};
  const known = Object.keys(types);
  for (const setting of section.settings) {
    const text = valueOf(setting, "option = value");
    const name = setting.key.toLowerCase();
    if (!known.includes(name)) {
      const unknown = `${at(setting)}: unknown option "${setting.key}" in [${section.name ?? ""}]`;
      if (withholdsTrust(setting)) throw new ConfigError(`${unknown}; write trusted = false`);
      warn(`${unknown}; ${adviceOn(name, known)}`);
      continue;
    }
    const option = name as keyof Options;
    const template = values.read(setting, text, NAMES_IN_OPTIONS[name], types[option].isPublic);
    if (template.missing !== undefined) continue;
    const value = parseOption(setting, types[option], template);
    if (typeof value === "string" && setting.uncut !== undefined) warn(ambiguity(setting, text));
    if (option in options) warn(`${at(setting)}: ${name} is set twice; this later value counts`);
    options[option] = value;
  }
  return options;
}

function readListing(setting: Setting, values: ValueReader): Listing {
  const template = values.read(setting, valueOf(setting, "Name = file"), pluginFileNames);
  // After a file's extension or a variable, a comment needs no space before it.
  const shown = template.shown.replace(/(?<=\.\w+|\$\{env:\w+\})[;#][^.]*$/, "");
  const reference = template.fill(shown);
  if (setting.uncut !== undefined && !/\.\w+$/.test(reference)) {
    values.warn(ambiguity(setting, shown));
  }
  if (reference === "") throw new ConfigError(`${at(setting)}: "${setting.key}" names no file`);
  return { at: at(setting), key: setting.key, reference, shown, unset: values.unset };
}

/** The lines of a section whose keys are the user's own. */
function readPairs(
  section: Section,
  isFreeText: boolean,
  values: ValueReader,
): Map<string, Setting & { value: string }> {
  const { warn } = values;
  const form = isFreeText ? "key = value" : "name = prototype";
  const pairs = new Map<string, Setting & { value: string }>();
  for (const setting of section.settings) {
    const key = setting.key.toLowerCase();
    if (pairs.has(key)) {
      warn(`${at(setting)}: ${setting.key} is set twice; this later value counts`);
    }
    // Free text keeps what may be part of it. No prototype has a `#` in it.
    const uncut = isFreeText ? setting.uncut : undefined;
    if (uncut !== undefined) warn(ambiguity(setting, uncut));
    const written = uncut ?? valueOf(setting, form);
    const value = values.read(setting, written, isFreeText ? undefined : symbolNames).fill();
    pairs.set(key, { ...setting, value });
  }
  return pairs;
}

function pluginSection(section: Section, name: string, values: ValueReader): PluginSection {
  const [, plugin = name, part] = /^(.+?)\s*\.\s*(config|functions)$/i.exec(name) ?? [];
  const read = (): Partial<PluginOptions> => {
    if (part === undefined) return readOptions(section, PLUGIN_OPTIONS, values);
    if (part.toLowerCase() === "config") {
      const pairs = [...readPairs(section, true, values)];
      const misplaced = section.settings.find(
        (setting) => setting.key.toLowerCase() === "trusted" && withholdsTrust(setting),
      );
      if (misplaced) {
        values.warn(
          `${at(misplaced)}: in [${name}], trusted is only a value for the plugin to read; the option belongs in [${plugin}]`,
        );
      }
      return { config: new Map(pairs.map(([key, { value }]) => [key, value])) };
    }
    const lines = [...readPairs(section, false, values).values()];
    return {
      functions: lines.map((line) => ({ name: line.key, declaration: line.value, at: at(line) })),
    };
  };
  const hasOptions = part === undefined;
  return {
    at: at(section),
    name,
    plugin,
    hasOptions,
    withholdsTrust: hasOptions && section.settings.some(withholdsTrust),
    readOptions: () => ({ ...read(), unset: values.unset }),
  };
}

/** Joins repeated sections. A broken header would move its options elsewhere, so it is an error. */
function mergeSections(sections: Section[]): Section[] {
  const merged = new Map<string | undefined, Section>();
  for (const section of sections) {
    const broken = section.settings.find(
      ({ key, value }) => key.startsWith("[") && value === undefined,
    );
    if (broken) {
      throw new ConfigError(`${at(broken)}: expected [Section], but found "${broken.key}"`);
    }
    const earlier = merged.get(section.name?.toUpperCase());
    if (earlier) for (const setting of section.settings) earlier.settings.push(setting);
    else merged.set(section.name?.toUpperCase(), { ...section, settings: [...section.settings] });
  }
  return [...merged.values()];
}

/** From the text of plugins.ini, or from what stands in its place. It adds to `secrets`. */
export function parseConfig(
  source: string | Section[],
  warn: Warn,
  secrets = new Secrets(),
  knownLanguages?: readonly string[],
  more: readonly Section[] = [],
): Config {
  if (typeof source === "string" && source.includes("\0")) {
    throw new ConfigError(`${FILE_NAME} has NUL bytes, so it is not text; save it as UTF-8`);
  }
  const reader = (): ValueReader => new ValueReader(warn, secrets);
  const hostValues = reader();
  let host = HOST_DEFAULTS;
  let nats: NatsOptions | undefined;
  let listings: Listing[] = [];
  const sections: PluginSection[] = [];
  const all = mergeSections([
    ...(typeof source === "string" ? readSections(source) : source),
    ...more,
  ]);
  for (const section of all) {
    const { name, settings } = section;
    if (name === undefined) {
      const lost = settings.find(withholdsTrust);
      if (lost) throw new ConfigError(`${at(lost)}: ${lost.key} needs a [Section] above it`);
      // A title is no mistake.
      const strays = settings.filter(({ value }) => value !== undefined || all.length === 1);
      for (const stray of strays) warn(`${at(stray)}: ignored, because no [Section] is above it`);
    } else if (name.toUpperCase() === "HOST") {
      const types = { ...HOST_OPTIONS, languages: languages(knownLanguages) };
      host = { ...host, ...readOptions<HostOptions>(section, types, hostValues) };
    } else if (/^HOST\s*\.\s*nats$/i.test(name)) {
      const own = readOptions<NatsOptions>(section, NATS_OPTIONS, hostValues);
      if (hostValues.unset === undefined) nats = completeNats(own, at(section), secrets);
    } else if (name.toUpperCase() === "PLUGINS") {
      listings = settings.map((setting) => readListing(setting, reader()));
    } else if (name.toUpperCase() !== "METADATA") {
      sections.push(pluginSection(section, name, reader()));
    }
  }
  return { host, nats, unset: hostValues.unset, listings, sections };
}
