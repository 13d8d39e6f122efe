export interface HostOptions {
  /** Milliseconds between `tick` events. */
  readonly tick: number;
  /** The Python interpreter: a path from the host folder, or a command. */
  readonly python: string | undefined;
}

export interface PluginOptions {
  readonly enabled: boolean;
  readonly manage: boolean;
  readonly requires: readonly string[];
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

const program: OptionType<string> = {
  expected: "a path or a command",
  parse: (text) => text || undefined,
};

export const HOST_OPTIONS: OptionTypes<HostOptions> = { tick: period, python: program };
export const HOST_DEFAULTS: HostOptions = { tick: 16, python: undefined };

export const PLUGIN_OPTIONS: OptionTypes<PluginOptions> = {
  enabled: boolean,
  manage: boolean,
  requires: names,
};
export const PLUGIN_DEFAULTS: PluginOptions = { enabled: true, manage: false, requires: [] };
