import ini from "ini";

export interface Setting {
  readonly line: number;
  readonly key: string;
  /** Undefined for a line without `=`. */
  readonly value: string | undefined;
}

export interface Section {
  readonly line: number;
  /** Undefined for what stands above the first header. */
  readonly name: string | undefined;
  readonly settings: Setting[];
}

const HEADER = /^\[([^\]]*)\]\s*(?:[;#].*)?$/;
const QUOTED = /^(["'])(.*?)\1\s*(?:[;#].*)?$/;

/**
 * Protects a value from `ini`, which takes backslashes for escapes and cuts at every `;` and `#`.
 * Here these start a comment only after a space, which keeps `C:\tools`, `#ff0000` and `a;b` whole.
 */
function escapeValue(value: string): string {
  const quoted = QUOTED.exec(value)?.[2];
  if (quoted !== undefined) return JSON.stringify(quoted);
  if (/^(;|#\s)/.test(value)) return "";
  // `ini` would take a lone quote for an empty pair.
  if (value === "'") return JSON.stringify(value);
  return value.replace(/\\|(?<!\s)[;#]/g, "\\$&");
}

function readSetting(text: string, line: number): Setting {
  const equals = text.indexOf("=");
  if (equals < 0) return { line, key: text, value: undefined };
  const [key = "", value = ""] = [text.slice(0, equals), text.slice(equals + 1)].map((part) =>
    ini.unsafe(escapeValue(part.trim())),
  );
  return { line, key, value };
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
