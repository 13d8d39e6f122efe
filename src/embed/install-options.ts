// Reads the options of an installed plugin. Where plugins.ini would warn, this throws.
import { ArgumentError } from "../base/errors.ts";
import { nearest } from "../base/suggest.ts";
import type { PluginKind } from "../folder/kind.ts";
import type { OptionType } from "../folder/option-types.ts";
import { idleOptions, PLUGIN_OPTIONS, type PluginOptions } from "../folder/options.ts";

const TYPES = new Map<string, OptionType<unknown>>(Object.entries(PLUGIN_OPTIONS));
const KNOWN = [...TYPES.keys(), "config", "language", "source", "files"];

/** Of a plain object. A Map or an array would pass for an empty or a wrong one. */
export function entriesOf(what: string, given: unknown): [string, unknown][] {
  if (Object.prototype.toString.call(given) !== "[object Object]") {
    throw new ArgumentError(`${what} must be an object`);
  }
  return Object.entries(given as object).filter(([, value]) => value !== undefined);
}

function scalarText(value: unknown): string | undefined {
  return ["string", "number", "boolean"].includes(typeof value) ? String(value) : undefined;
}

/** An item with a comma in it would count as two. */
function listText(items: unknown[]): string | undefined {
  const isItem = (item: unknown): boolean => typeof item === "string" && !item.includes(",");
  return items.every(isItem) ? items.join(",") : undefined;
}

function readConfig(given: unknown): Map<string, string> {
  return new Map(
    entriesOf("config", given).map(([key, value]) => {
      const text = scalarText(value);
      if (text === undefined) throw new ArgumentError(`config.${key} must be text`);
      return [key.toLowerCase(), text];
    }),
  );
}

function readOption(key: string, value: unknown): unknown {
  if (key === "config") return readConfig(value);
  const type = TYPES.get(key);
  if (!type) {
    throw new ArgumentError(
      `unknown option "${key}"; the nearest known one is "${nearest(key, KNOWN) ?? ""}"`,
    );
  }
  const text = Array.isArray(value) ? listText(value) : scalarText(value);
  const parsed = text === undefined ? undefined : type.parse(text);
  if (parsed !== undefined) return parsed;
  const why = text === undefined ? undefined : (type.explain?.(text, true) ?? `not "${text}"`);
  throw new ArgumentError(`${key} must be ${type.expected}${why ? `: ${why}` : ""}`);
}

export function readOptions(
  given: object,
  defaults: PluginOptions,
  kind: PluginKind,
): PluginOptions {
  const own = Object.fromEntries(
    entriesOf("the options", given).map(([key, value]) => [key, readOption(key, value)]),
  ) as Partial<PluginOptions>;
  const options = { ...defaults, ...own };
  const [problem] = idleOptions(own, options, kind);
  if (problem !== undefined) throw new ArgumentError(problem);
  return options;
}
