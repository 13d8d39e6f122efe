// The forms that an option's value can have, and how each is read.
import { MIB } from "../base/limits.ts";
import { isEncoding } from "../base/text.ts";
import {
  type Destination,
  entriesOf,
  explainDestinations,
  readDestinations,
} from "./destinations.ts";

/** Reads the text of one option. `parse` returns undefined for text that it does not accept. */
export interface OptionType<Value> {
  readonly expected: string;
  /** A `;` with no space before it may be meant to part two items, and so starts no comment. */
  readonly isList?: boolean;
  /** Others see it anyway, so it is no secret even if it comes from the environment. */
  readonly isPublic?: boolean;
  parse(text: string): Value | undefined;
  /** The text as an error may quote it. */
  conceal?(text: string): string;
  /** What is wrong with such text, where `expected` does not say enough. */
  explain?(text: string, mayQuote: boolean): string | undefined;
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

export function within(
  type: OptionType<number>,
  least: number,
  most: number,
  expected: string,
): OptionType<number> {
  const parse = (text: string): number | undefined => {
    const value = type.parse(text);
    return value !== undefined && value >= least && value <= most ? value : undefined;
  };
  return { expected, parse };
}

export const period = within(duration, 1, Infinity, `${duration.expected}, and 1ms or more`);

export const boolean: OptionType<boolean> = {
  expected: "true or false",
  parse(text) {
    if (/^(true|yes|on|1)$/i.test(text)) return true;
    return /^(false|no|off|0)$/i.test(text) ? false : undefined;
  },
};

export const names: OptionType<string[]> = {
  expected: "plugin names with commas between them",
  parse: entriesOf,
};

/** How lists are written elsewhere. Such a pattern would match nothing. */
const FOREIGN_LIST = /;|^[[{("']|["']$/;

export const patterns: OptionType<string[]> = {
  expected: "names with commas between them, each of which may end in *",
  isList: true,
  parse(text) {
    const list = entriesOf(text);
    const isWrong = (each: string): boolean => /\*.|\s/.test(each) || FOREIGN_LIST.test(each);
    return list.some(isWrong) ? undefined : list;
  },
};

export const filePath: OptionType<string> = {
  expected: "a path",
  parse: (text) => text || undefined,
};

/** No shell reads it. A backslash is an ordinary character, as in Windows paths. */
export const commandLine: OptionType<readonly [string, ...string[]]> = {
  expected: "a program and its arguments, with double quotes around any that has spaces",
  parse(given) {
    // Of `"a b" "c d"`, plugins.ini has taken away the first quote and the last.
    const text = /^[^"]*[^\s"=]"\s/.test(given) ? `"${given}"` : given;
    const words = text.match(/("[^"]*"|[^\s"])+/g) ?? [];
    const [program, ...args] = words.map((word) => word.replaceAll('"', ""));
    const hasOpenQuote = text.split('"').length % 2 === 0;
    return program && !hasOpenQuote ? [program, ...args] : undefined;
  },
};

const PRIORITY_NAMES = ["first", "default", "later"];

export const priority: OptionType<number> = {
  expected: "an integer, first, default or later",
  parse(text) {
    if (/^[-+]?\d{1,15}$/.test(text)) return Number(text);
    const named = PRIORITY_NAMES.indexOf(text.toLowerCase());
    return named < 0 ? undefined : named;
  },
};

const MEGABYTES_PER_UNIT: Record<string, number> = { k: 1 / 1024, m: 1, g: 1024 };

export const size: OptionType<number> = {
  expected: "a size such as 64MB or 1GB, and 1MB or more",
  parse(text) {
    const [, amount, unit = "m"] =
      /^(\d+(?:\.\d+)?)\s*(?:([kmg])(?:i?b)?)?$/.exec(text.toLowerCase()) ?? [];
    const megabytes = Number(amount) * (MEGABYTES_PER_UNIT[unit] ?? 0);
    return megabytes >= 1 ? Math.round(megabytes * MIB) : undefined;
  },
};

export const count: OptionType<number> = {
  expected: "a whole number, 0 or more",
  parse: (text) => (/^\d{1,15}$/.test(text) ? Number(text) : undefined),
};

export function oneOf<Word extends string>(...words: Word[]): OptionType<Word> {
  return {
    expected: words.join(" or "),
    parse: (text) => words.find((each) => each === text.toLowerCase()),
  };
}

export const encoding: OptionType<string> = {
  expected: "an encoding such as windows-1251, gbk or shift_jis",
  parse: (text) => (isEncoding(text) ? text : undefined),
};

export const destinations: OptionType<readonly Destination[]> = {
  expected: "hosts with commas between them",
  parse: readDestinations,
  explain: explainDestinations,
};

/** `known` are the languages that the host has. Without it, any name passes. */
export function languages(known?: readonly string[]): OptionType<readonly string[]> {
  return {
    expected: `one or more of ${known?.join(", ") ?? "the languages"}, with commas between them`,
    parse(text) {
      const list = entriesOf(text.toLowerCase());
      return list.length > 0 && list.every((each) => known?.includes(each) ?? true)
        ? list
        : undefined;
    },
  };
}
