// What a command is. The console, `ctl` and the dashboard each give it its arguments and an answer.
import { Refusal } from "../base/errors.ts";
import { Foreign, parseJson, toText, toValue, type Value } from "../base/values.ts";
import type { Item } from "./messages.ts";

/** A command calls `end` or `fail` once, perhaps later, or throws a Refusal. */
export interface Answer {
  /** With `isLogged`, the host's log has said as much, and the console need not. */
  end(item: Item, isLogged?: boolean): void;
  fail(reason: string, isLogged?: boolean): void;
}

/** For a command that goes on. */
export interface Feed {
  /** False while the reader is behind, and then an item would only be counted. */
  readonly hasRoom: boolean;
  push(item: Item): void;
  skip(): void;
}

export interface Command {
  /** Words in brackets are optional. */
  readonly usage: string;
  readonly summary: string;
  readonly run?: (args: Arguments, answer: Answer) => void;
  /** In place of `run`, through the socket. Returns a function that stops it. */
  readonly follow?: (args: Arguments, feed: Feed) => () => void;
  /** What its first argument may be. */
  readonly choices?: () => string[];
}

/** The first word, and what follows it. */
export function splitWord(text: string): [string, string] {
  const [, word = "", rest = ""] = /^\s*(\S*)\s*(.*)$/s.exec(text) ?? [];
  return [word, rest];
}

export function verbOf({ usage }: Command): string {
  return splitWord(usage)[0];
}

/** The rest of a typed line, or words that a shell or a form has told apart already. */
export class Arguments {
  constructor(
    private left: string | readonly string[],
    readonly cwd = process.cwd(),
  ) {}

  get count(): number {
    return (typeof this.left === "string" ? (this.left.match(/\S+/g) ?? []) : this.left).length;
  }

  /** "quit smoking" is no command. */
  fit({ usage }: Command): boolean {
    const parameters = usage.match(/\[.*?\]|\S+/g)?.slice(1) ?? [];
    if (parameters.length === 0) return this.count === 0;
    return this.count >= parameters.filter((parameter) => !parameter.startsWith("[")).length;
  }

  word(): string {
    const { left } = this;
    const [word, rest] =
      typeof left === "string" ? splitWord(left) : [left[0] ?? "", left.slice(1)];
    this.left = rest;
    return word;
  }

  rest(): string {
    return typeof this.left === "string" ? this.left : this.left.join(" ");
  }

  /** The rest, for a name that may have spaces in it. */
  name(): string {
    return typeof this.left === "string" ? this.left.trim() : this.rest();
  }

  /** The NAME of `--plugin NAME`, if that comes next. */
  plugin(): string | undefined {
    if (!/^--plugin([\s=]|$)/.test(this.rest())) return undefined;
    let name;
    if (typeof this.left === "string") {
      const [, quoted, word, rest = ""] =
        /^--plugin(?:=|\s+)(?:"([^"]+)"|(\S+))\s*(.*)$/s.exec(this.left) ?? [];
      [name, this.left] = [quoted ?? word, rest];
    } else name = this.word().slice("--plugin=".length) || this.word();
    if (!name) throw new Refusal("--plugin takes a plugin's name, and then the key");
    return name;
  }

  /** The rest as JSON values with spaces between them, and perhaps inside them. */
  values(): Value[] {
    const values = [];
    let pending = "";
    for (const word of this.rest().match(/\s*\S+/g) ?? []) {
      pending += word;
      // Trying each prefix of a long text would take long.
      const plain =
        /^\s*["[{]/.test(pending) && !/["\]}]$/.test(word) ? NOT_YET : parseJson(pending);
      if (plain instanceof Foreign) continue;
      const value = toValue(plain);
      if (value instanceof Foreign) throw new Refusal(`an argument is ${value.description}`);
      values.push(value);
      pending = "";
    }
    if (pending) throw new Refusal(`${pending.trim()} is not JSON; text goes in double quotes`);
    return values;
  }
}

const NOT_YET = new Foreign("an unfinished value");

export const NOTHING: Item = { lines: [], value: null };

/** Bytes are base64 in both forms. */
export function itemOf(value: Value, prefix = ""): Item {
  if (typeof value === "string") return { lines: [prefix + value], value };
  const aside = value.bytes ? " (bytes as base64)" : "";
  return { lines: [prefix + toText(value) + aside], value: JSON.parse(value.json) };
}
