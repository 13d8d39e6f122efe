import { isDeepStrictEqual } from "node:util";

export interface HostOptions {
  /** Milliseconds between `tick` events. */
  readonly tick: number;
  /** The Python interpreter: a path from the host folder, or a command. */
  readonly python: string | undefined;
  /** The file that makes the store durable. */
  readonly store: string | undefined;
  readonly watch: boolean;
}

/** A line of `[Name.functions]`. */
export interface Prototype {
  readonly name: string;
  readonly declaration: string;
  readonly at: string;
}

export interface PluginOptions {
  readonly enabled: boolean;
  readonly manage: boolean;
  readonly requires: readonly string[];
  /** For its handlers. Undefined leaves it to the plugin. */
  readonly priority: number | undefined;
  /** `[Name.config]`, with its keys in lower case. */
  readonly config: ReadonlyMap<string, string>;
  readonly functions: readonly Prototype[];
}

export const DEFAULT_PRIORITY = 1;

/** Moving a line, or switching `enabled`, is no reason to reload a plugin. */
export function sameOptions(a: PluginOptions, b: PluginOptions): boolean {
  const essence = (options: PluginOptions): unknown => ({
    ...options,
    enabled: true,
    functions: new Map(options.functions.map(({ name, declaration }) => [name, declaration])),
  });
  return isDeepStrictEqual(essence(a), essence(b));
}

/** Reads the text of one option. `parse` returns undefined for text that it does not accept. */
export interface OptionType<Value> {
  readonly expected: string;
  parse(text: string): Value | undefined;
}

export type OptionTypes<Options> = { readonly [Key in keyof Options]: OptionType<Options[Key]> };

const MILLISECONDS_PER_UNIT = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };

export const duration: OptionType<number> = {
  expected: "a duration such as 250ms, 5s, 2m or 1h",
  parse(text) {
    const match = /^(\d+(?:\.\d*)?|\.\d+)\s*(ms|s|min|m|h)?$/.exec(text.toLowerCase());
    if (!match) return undefined;
    const unit = (match[2] ?? "ms") as keyof typeof MILLISECONDS_PER_UNIT;
    // Rounding drops the binary noise of 1.1 * 1000.
    return Math.round(Number(match[1]) * MILLISECONDS_PER_UNIT[unit] * 1000) / 1000;
  },
};

const period: OptionType<number> = {
  expected: `${duration.expected}, and 1ms or more`,
  parse(text) {
    const milliseconds = duration.parse(text);
    return milliseconds !== undefined && milliseconds >= 1 ? milliseconds : undefined;
  },
};

const boolean: OptionType<boolean> = {
  expected: "true or false",
  parse(text) {
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    return /^(false|no|off|0)$/i.test(text) ? false : undefined;
  },
};

const names: OptionType<string[]> = {
  expected: "plugin names with commas between them",
  parse: (text) =>
    text
      .split(",")
      .map((name) => name.trim())
      .filter(Boolean),
};

const filePath: OptionType<string> = {
  expected: "a path",
  parse: (text) => text || undefined,
};

const PRIORITY_NAMES = ["first", "default", "later"];

const priority: OptionType<number> = {
  expected: "an integer, first, default or later",
  parse(text) {
    if (/^[-+]?\d{1,15}$/.test(text)) return Number(text);
    const named = PRIORITY_NAMES.indexOf(text.toLowerCase());
    return named < 0 ? undefined : named;
  },
};

export const HOST_OPTIONS: OptionTypes<HostOptions> = {
  tick: period,
  python: filePath,
  store: filePath,
  watch: boolean,
};
export const HOST_DEFAULTS: HostOptions = {
  tick: 16,
  python: undefined,
  store: undefined,
  watch: true,
};

export const PLUGIN_OPTIONS: OptionTypes<Omit<PluginOptions, "config" | "functions">> = {
  enabled: boolean,
  manage: boolean,
  requires: names,
  priority,
};
export const PLUGIN_DEFAULTS: PluginOptions = {
  enabled: true,
  manage: false,
  requires: [],
  priority: undefined,
  config: new Map(),
  functions: [],
};
