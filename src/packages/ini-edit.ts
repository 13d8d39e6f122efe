// Reads and edits plugins.ini, and keeps its comments, layout and encoding.
import type iconv from "iconv-lite";
import { Refusal } from "../base/errors.ts";
import { lazy } from "../base/lazy.ts";
import { wideEncodingOf } from "../base/text.ts";
import type { HostFolder } from "../folder/host-folder.ts";
import { readConfigText } from "../folder/ini-file.ts";
import { readSections, type Section, type Setting } from "../folder/ini.ts";
import { type Config, parseConfig } from "../folder/plugins-ini.ts";

const converter = lazy((require) => require("iconv-lite") as typeof iconv);
const LINE_END = /\r\n|\r|\n/;

/** It gives no warnings, and needs none of the host's environment variables. */
export function readConfig(folder: HostFolder): Config {
  return parseConfig(readConfigText(folder), () => undefined);
}

/** Undefined where the host would be in doubt. */
function valueOf(written: string): string | undefined {
  const [setting] = readSections(`key = ${written}`)[0]?.settings ?? [];
  return setting?.uncut === undefined ? setting?.value : undefined;
}

/** How to write a value so that it is read back as it is. Undefined if there is no way. */
export function spell(value: string): string | undefined {
  return [value, `"${value}"`, `'${value}'`].find((written) => valueOf(written) === value);
}

/** Every byte outside the lines that it is told to change stays as it was. */
export class IniFile {
  /** Latin-1 carries any bytes there and back. */
  readonly #encoding: string;
  readonly #mark: string;
  readonly #lineEnd: string;
  /** Each with its line end. */
  readonly #lines: string[];

  constructor(bytes: Buffer) {
    this.#encoding = wideEncodingOf(bytes) ?? "latin1";
    const text = converter().decode(bytes, this.#encoding, { stripBOM: false });
    this.#mark = /^(\ufeff|\xef\xbb\xbf)/.exec(text)?.[0] ?? "";
    this.#lineEnd = LINE_END.exec(text)?.[0] ?? "\n";
    this.#lines = text.slice(this.#mark.length).match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];
  }

  get bytes(): Buffer {
    return converter().encode(this.#mark + this.#lines.join(""), this.#encoding, { addBOM: false });
  }

  /** The line that counts. */
  find(section: string, key: string): Setting | undefined {
    return this.#sections(section)
      .flatMap(({ settings }) => settings)
      .findLast((each) => each.key.toLowerCase() === key.toLowerCase());
  }

  /** As the host reads it, but for variables. */
  get(section: string, key: string): string | undefined {
    const setting = this.find(section, key);
    return setting?.uncut ?? setting?.value;
  }

  has(section: string): boolean {
    return this.#sections(section).length > 0;
  }

  /** A new line goes to the end of its section, and a new section to the end of the file. */
  set(section: string, key: string, value: string): void {
    const spelling = spell(value);
    if (spelling === undefined) throw new Refusal(`plugins.ini cannot hold the value of ${key}`);
    const written =
      this.#encoding === "latin1" ? Buffer.from(spelling).toString("latin1") : spelling;
    const present = this.find(section, key);
    const last = this.#sections(section).at(-1);
    if (present) this.#replaceValue(present.line, written);
    else if (last) this.#insert((last.settings.at(-1) ?? last).line, [`${key} = ${written}`]);
    else {
      const gap = this.#lines.length > 0 ? [""] : [];
      this.#insert(this.#lines.length, [...gap, `[${section}]`, `${key} = ${written}`]);
    }
  }

  delete(section: string, key: string): void {
    for (let setting; (setting = this.find(section, key));) this.#lines.splice(setting.line - 1, 1);
  }

  /** With the empty line above it. Comments after its last setting may be the next section's. */
  deleteSection(name: string): void {
    for (const section of this.#sections(name).reverse()) {
      const hasGap = this.#lines[section.line - 2]?.trim() === "";
      const start = section.line - (hasGap ? 2 : 1);
      this.#lines.splice(start, (section.settings.at(-1) ?? section).line - start);
    }
  }

  #sections(name: string): Section[] {
    const text = this.#lines.join("");
    const decoded = this.#encoding === "latin1" ? Buffer.from(text, "latin1").toString() : text;
    const plain = (each: string): string => each.replace(/\s*\.\s*/g, ".").toLowerCase();
    return readSections(decoded).filter((each) => plain(each.name ?? "") === plain(name));
  }

  /** Its comment stays, unless that would change how the new value is read. */
  #replaceValue(line: number, written: string): void {
    const [, start = "", old = "", end = ""] =
      /^([^=]*=?[ \t]*)([^\r\n]*)([^]*)/.exec(this.#lines[line - 1] ?? "") ?? [];
    const comment = [...old.matchAll(/[ \t]+[;#]/g)]
      .map(({ index }) => old.slice(index))
      .find(
        (rest) =>
          valueOf(old.slice(0, -rest.length)) === valueOf(old) &&
          valueOf(written + rest) === valueOf(written),
      );
    this.#lines[line - 1] = start + written + (comment ?? "") + end;
  }

  #insert(after: number, lines: readonly string[]): void {
    const above = this.#lines[after - 1];
    if (above !== undefined && !LINE_END.test(above)) {
      this.#lines[after - 1] = above + this.#lineEnd;
    }
    this.#lines.splice(after, 0, ...lines.map((line) => line + this.#lineEnd));
  }
}

/** plugins.ini with one more line at the end of [PLUGINS]. */
export function withListing(bytes: Buffer, name: string, reference: string): Buffer {
  const ini = new IniFile(bytes);
  const twin = ini.find("PLUGINS", name);
  if (twin) throw new Refusal(`plugins.ini:${twin.line} already has a plugin called ${twin.key}`);
  ini.set("PLUGINS", name, reference);
  return ini.bytes;
}
