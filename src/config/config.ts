import { readFileSync } from "node:fs";
import { ConfigError, messageOf } from "../errors.ts";
import { type HostFolder, stat } from "../folder.ts";
import { nearest } from "../suggest.ts";
import { decodeText } from "../text.ts";
import { readSections, type Section, type Setting } from "./ini.ts";
import {
  HOST_DEFAULTS,
  HOST_OPTIONS,
  type HostOptions,
  type OptionTypes,
  PLUGIN_OPTIONS,
  type PluginOptions,
} from "./options.ts";

const FILE_NAME = "plugins.ini";
export const RESERVED_SECTIONS = ["HOST", "PLUGINS", "METADATA"];

export type Warn = (message: string) => void;

/** A line of [PLUGINS]. */
export interface Listing {
  readonly at: string;
  readonly key: string;
  readonly reference: string;
}

/** Any other section. Only the catalog knows whether it names a plugin. */
export interface PluginSection {
  readonly at: string;
  readonly name: string;
  /** The name without `.config` or `.functions`. */
  readonly plugin: string;
  readOptions(): Partial<PluginOptions>;
}

export interface Config {
  readonly host: HostOptions;
  readonly listings: readonly Listing[];
  readonly sections: readonly PluginSection[];
}

function at({ line }: Setting | Section): string {
  return `${FILE_NAME}:${line}`;
}

function valueOf(setting: Setting, form: string): string {
  if (setting.value !== undefined && setting.key !== "") return setting.value;
  throw new ConfigError(`${at(setting)}: expected ${form}, but found "${setting.key || "="}"`);
}

function adviceOn(option: string, known: string[]): string {
  if (Object.hasOwn(HOST_OPTIONS, option)) return "it belongs in [HOST]";
  if (Object.hasOwn(PLUGIN_OPTIONS, option)) return "it belongs in a plugin's own section";
  return `the nearest known one is "${nearest(option, known) ?? ""}"`;
}

function readOptions<Options>(
  section: Section,
  types: OptionTypes<Options>,
  warn: Warn,
): Partial<Options> {
  const options: Partial<Options> = {};
  const known = Object.keys(types);
  for (const setting of section.settings) {
    const text = valueOf(setting, "option = value");
    const name = setting.key.toLowerCase();
    if (!known.includes(name)) {
      const where = `in [${section.name ?? ""}]`;
      warn(`${at(setting)}: unknown option "${setting.key}" ${where}; ${adviceOn(name, known)}`);
      continue;
    }
    const option = name as keyof Options;
    const value = types[option].parse(text);
    if (value === undefined) {
      throw new ConfigError(
        `${at(setting)}: ${name} must be ${types[option].expected}, not "${text}"`,
      );
    }
    if (option in options) warn(`${at(setting)}: ${name} is set twice; this later value counts`);
    options[option] = value;
  }
  return options;
}

function readListing(setting: Setting): Listing {
  const reference = valueOf(setting, "Name = file");
  if (reference === "") throw new ConfigError(`${at(setting)}: "${setting.key}" names no file`);
  return { at: at(setting), key: setting.key, reference };
}

/** The lines of a section whose keys are the user's own. */
function readPairs(
  section: Section,
  form: string,
  warn: Warn,
): Map<string, Setting & { value: string }> {
  const pairs = new Map<string, Setting & { value: string }>();
  for (const setting of section.settings) {
    const key = setting.key.toLowerCase();
    if (pairs.has(key))
      warn(`${at(setting)}: ${setting.key} is set twice; this later value counts`);
    pairs.set(key, { ...setting, value: valueOf(setting, form) });
  }
  return pairs;
}

function pluginSection(section: Section, name: string, warn: Warn): PluginSection {
  const [, plugin = name, part] = /^(.+?)\s*\.\s*(config|functions)$/i.exec(name) ?? [];
  const read = (): Partial<PluginOptions> => {
    if (part === undefined) return readOptions(section, PLUGIN_OPTIONS, warn);
    if (part.toLowerCase() === "config") {
      const pairs = [...readPairs(section, "key = value", warn)];
      return { config: new Map(pairs.map(([key, { value }]) => [key, value])) };
    }
    const lines = [...readPairs(section, "name = prototype", warn).values()];
    return {
      functions: lines.map((line) => ({ name: line.key, declaration: line.value, at: at(line) })),
    };
  };
  return { at: at(section), name, plugin, readOptions: read };
}

/** Joins repeated sections. A broken header would move its options elsewhere, so it is an error. */
function mergeSections(sections: Section[]): Section[] {
  const merged = new Map<string | undefined, Section>();
  for (const section of sections) {
    const broken = section.settings.find(
      ({ key, value }) => key.startsWith("[") && value === undefined,
    );
    if (broken)
      throw new ConfigError(`${at(broken)}: expected [Section], but found "${broken.key}"`);
    const earlier = merged.get(section.name?.toUpperCase());
    const settings = [...(earlier?.settings ?? []), ...section.settings];
    merged.set(section.name?.toUpperCase(), { ...(earlier ?? section), settings });
  }
  return [...merged.values()];
}

export function parseConfig(source: string, warn: Warn): Config {
  if (source.includes("\0")) {
    throw new ConfigError(`${FILE_NAME} has NUL bytes, so it is not text; save it as UTF-8`);
  }
  let host = HOST_DEFAULTS;
  let listings: Listing[] = [];
  const sections: PluginSection[] = [];
  for (const section of mergeSections(readSections(source))) {
    const { name, settings } = section;
    if (name === undefined) {
      for (const stray of settings) warn(`${at(stray)}: ignored, because no [Section] is above it`);
    } else if (name.toUpperCase() === "HOST") {
      host = { ...host, ...readOptions(section, HOST_OPTIONS, warn) };
    } else if (name.toUpperCase() === "PLUGINS") {
      listings = settings.map(readListing);
    } else if (name.toUpperCase() !== "METADATA") {
      sections.push(pluginSection(section, name, warn));
    }
  }
  return { host, listings, sections };
}

/** A folder without plugins.ini has an empty one. */
export function readConfigText({ root, configFile }: HostFolder): string {
  const folder = stat(root);
  if (!folder?.isDirectory()) {
    throw new ConfigError(
      `the host folder ${root} ${folder ? "is not a folder" : "does not exist"}`,
    );
  }
  try {
    return stat(configFile) ? decodeText(readFileSync(configFile)) : "";
  } catch (error) {
    throw new ConfigError(`${FILE_NAME} cannot be read: ${messageOf(error)}`);
  }
}
