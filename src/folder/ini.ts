// The syntax of an INI file: sections, settings and their lines.
import ini from "ini";

export interface Setting {
  /** 0 for one that a program has given. */
  readonly line: number;
  readonly key: string;
  /** Undefined for a line without `=`. */
  readonly value: string | undefined;
  /**
   * The value once more, where it may go on past a `#` that has a space only before it: `Room #5`.
   */
  readonly uncut?: string;
}

export interface Section {
  readonly line: number;
  /** Undefined for what stands above the first header. */
  readonly name: string | undefined;
  readonly settings: Setting[];
}

const HEADER = /^\[([^\]]*)\]\s*(?:(?:[;#]|\/\/).*)?$/;
const QUOTED = /^(["'])(.*?)\1\s*(?:[;#].*)?$/;
/**
 * What `ini` would take for an escape or a comment, and we do not: `C:\tools`, `#ff0000`, `a;b`.
 */
const LITERAL = /\\|(?<!\s)[;#]/g;
const LITERAL_IF_UNCUT = /\\|(?<!\s)[;#]|#(?=\S)/g;

/** `ini` cuts off the comment. A quoted value is taken whole, with its backslashes. */
function readValue(text: string, literal: RegExp): string {
  const quoted = QUOTED.exec(text)?.[2];
  if (quoted !== undefined) return quoted;
  if (/^(;|#\s)/.test(text)) return "";
  // To `ini`, a lone quote is an empty pair.
  return text === "'" ? text : ini.unsafe(text.replace(literal, "\\$&"));
}

function readSetting(text: string, line: number): Setting {
  const equals = text.indexOf("=");
  if (equals < 0) return { line, key: text, value: undefined };
  const key = readValue(text.slice(0, equals).trim(), LITERAL);
  const written = text.slice(equals + 1).trim();
  const [value, uncut] = [readValue(written, LITERAL), readValue(written, LITERAL_IF_UNCUT)];
  return uncut === value ? { line, key, value } : { line, key, value, uncut };
}

/** Goes line by line, because `ini` on a whole file loses order, repeated keys and line numbers. */
export function readSections(source: string): Section[] {
  let section: Section = { line: 1, name: undefined, settings: [] };
  const sections = [section];
  source.split(/\r\n|\r|\n/).forEach((raw, index) => {
    const text = raw.trim();
    if (text === "" || /^[;#]/.test(text)) return;
    const name = HEADER.exec(text)?.[1]?.trim();
    if (name === undefined) section.settings.push(readSetting(text, index + 1));
    else sections.push((section = { line: index + 1, name, settings: [] }));
  });
  return sections;
}
