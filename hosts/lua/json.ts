// `api.json`: the mapping that data has, but with all 64 bits of Lua's integers.
import { ArgumentError, Foreign, MAX_NESTING, toBase64 } from "../../src/adapter.ts";
import { type Bridge, refusing } from "./bridge.ts";
import { describeType, type LuaThread, MAX_DATA_INTEGER } from "./engine.ts";
import type { Fields } from "./fields.ts";

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const WORD = /true|false|null/y;
const SPACE = /[ \t\n\r]*/y;
/** Up to a quote, a backslash or a control character. */
const PLAIN_TEXT = /[ !#-[\]-\uffff]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const VALUES_PER_CHECK = 1024;
const SLOTS_PER_LEVEL = 4;

/** Keys are sorted, since the order of a table differs between engines and runs. */
function encode(plain: unknown): string {
  if (typeof plain === "bigint") return String(plain);
  // In digits it would read as an integer, and as another one.
  if (typeof plain === "number" && Math.abs(plain) > MAX_DATA_INTEGER) return plain.toExponential();
  if (typeof plain !== "object" || plain === null) return JSON.stringify(plain);
  if (plain instanceof Uint8Array) return `"${toBase64(plain)}"`;
  if (Array.isArray(plain)) return `[${plain.map(encode).join(",")}]`;
  const members = Object.entries(plain).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${encode(item)}`).join(",")}}`;
}

/** Builds the value on Lua's stack. JSON.parse rounds integers, and may not say where it failed. */
class Decoder {
  #at = 0;
  #values = 0;

  constructor(
    private readonly L: LuaThread,
    private readonly bridge: Bridge,
    private readonly json: string,
  ) {}

  decode(): void {
    if (this.json.startsWith("\ufeff")) this.#at++;
    this.#value(0);
    if (this.#peek() !== undefined) throw this.#unexpected("the end");
  }

  #value(depth: number): void {
    const { L } = this;
    if (++this.#values % VALUES_PER_CHECK === 0) this.bridge.limits.enforce(L);
    const first = this.#peek();
    if (first === "[" || first === "{") this.#table(first === "{", depth);
    else if (first === '"') L.pushText(this.#string());
    else {
      const word = this.#match(WORD)?.[0];
      if (word === undefined) L.pushNumber(this.#number());
      else if (word !== "null") L.pushBoolean(word === "true");
      else if (depth === 0) L.pushNil();
      else this.bridge.data.pushNull(L);
    }
  }

  #table(isMap: boolean, depth: number): void {
    const { L } = this;
    const closer = isMap ? "}" : "]";
    if (depth === MAX_NESTING || !L.reserve(SLOTS_PER_LEVEL)) {
      throw this.#flaw(`it is nested past the limit of ${MAX_NESTING}`);
    }
    this.#at++;
    L.pushTable();
    if (isMap) this.bridge.data.markAsMap(L);
    if (this.#skip(closer)) return;
    let count = 0;
    do {
      if (isMap) this.#key();
      else L.pushNumber(++count);
      this.#value(depth + 1);
      L.setField();
    } while (this.#skip(","));
    if (!this.#skip(closer)) throw this.#unexpected(`"," or "${closer}"`);
  }

  #key(): void {
    if (this.#peek() !== '"') throw this.#unexpected("a key in double quotes");
    this.L.pushText(this.#string());
    if (!this.#skip(":")) throw this.#unexpected('":"');
  }

  #string(): string {
    const start = this.#at++;
    do this.#match(PLAIN_TEXT);
    while (this.#match(ESCAPE));
    if (this.json[this.#at] === "\\") throw this.#flaw("there is no such escape");
    if (this.json[this.#at] !== '"') throw this.#unexpected("a closing quote");
    return JSON.parse(this.json.slice(start, ++this.#at)) as string;
  }

  #number(): number | bigint {
    const start = this.#at;
    const [digits, fraction, exponent] = this.#match(NUMBER) ?? [];
    if (digits === undefined) throw this.#unexpected("a value");
    const number = Number(digits);
    if (Math.abs(number) < MAX_DATA_INTEGER) return number;
    if (Number.isFinite(number)) {
      if (fraction ?? exponent) return number;
      const integer = BigInt(digits);
      if (integer === BigInt.asIntN(64, integer)) return integer;
      if (integer === BigInt(number)) return number;
    }
    this.#at = start;
    throw this.#flaw(`Lua cannot hold the number ${digits.slice(0, 40)}`);
  }

  #match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#at;
    const match = pattern.exec(this.json) ?? undefined;
    if (match) this.#at = pattern.lastIndex;
    return match;
  }

  /** The next character that is no space. */
  #peek(): string | undefined {
    if (this.json.charCodeAt(this.#at) <= 0x20) this.#match(SPACE);
    return this.json[this.#at];
  }

  #skip(character: string): boolean {
    const isThere = this.#peek() === character;
    if (isThere) this.#at++;
    return isThere;
  }

  #unexpected(expected: string): ArgumentError {
    const rest = this.json.slice(this.#at, this.#at + 12);
    return this.#flaw(`expected ${expected}, but got ${rest ? JSON.stringify(rest) : "the end"}`);
  }

  #flaw(message: string): ArgumentError {
    const before = this.json.slice(0, this.#at);
    const line = before.length - before.replaceAll("\n", "").length + 1;
    const column = this.#at - before.lastIndexOf("\n");
    return new ArgumentError(
      `json.decode: at line ${line}, column ${column} of the JSON: ${message}`,
    );
  }
}

export function jsonFunctions(bridge: Bridge): Fields {
  const { data, limits } = bridge;
  return {
    encode: refusing((L) => {
      if (L.top() > 1 && L.type(2) === "table") {
        throw new ArgumentError("json.encode: it takes no options");
      }
      L.setTop(1);
      const plain = data.readPlain(L, 1, true);
      if (plain instanceof Foreign) {
        throw new ArgumentError(`json.encode: it takes text or data, but got ${plain.description}`);
      }
      L.pushText(encode(plain));
      limits.enforceIfLate(L);
      return 1;
    }),
    decode: refusing((L) => {
      L.setTop(1);
      if (data.bytes.view(L, 1)) L.pushContents(1);
      if (L.type(-1) !== "string") {
        throw new ArgumentError(`json.decode: it takes a string, but got ${describeType(L, 1)}`);
      }
      new Decoder(L, bridge, L.toText(-1, true)).decode();
      limits.enforceIfLate(L);
      return 1;
    }),
  };
}
