// Headers, as the Fetch standard has them, with no header forbidden.
import { brand, requireArguments, toByteString } from "./idl.ts";

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const WHITESPACE = "\t\n\r ";
const SET_COOKIE = "set-cookie";

const readOnly = new WeakSet<Headers>();

function toName(given: unknown): string {
  const name = toByteString("Headers: the name", given);
  if (TOKEN.test(name)) return name.toLowerCase();
  throw new TypeError(`Headers: ${JSON.stringify(name)} is not a header's name`);
}

/** An error does not show the value, which may be a secret. */
function toValue(name: string, given: unknown): string {
  const what = `Headers: the value of ${name}`;
  const text = toByteString(what, given);
  let [start, end] = [0, text.length];
  while (start < end && WHITESPACE.includes(text.charAt(start))) start++;
  while (start < end && WHITESPACE.includes(text.charAt(end - 1))) end--;
  const value = text.slice(start, end);
  if (/[\0\r\n]/.test(value)) throw new TypeError(`${what} has a line break or a NUL`);
  return value;
}

function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === "object" && value !== null && Symbol.iterator in value;
}

function pairsOf(init: unknown): unknown[][] {
  if (typeof init !== "object" || init === null) {
    throw new TypeError("Headers: it takes an object, or a list of pairs");
  }
  if (!isIterable(init)) return Object.entries(init);
  return [...init].map((item) => {
    const pair = isIterable(item) ? [...item] : [];
    if (pair.length === 2) return pair;
    throw new TypeError("Headers: each item of the list must be a name and a value");
  });
}

export class Headers {
  readonly #values = new Map<string, string[]>();
  #sorted: [string, string][] | undefined;

  constructor(init: unknown = []) {
    for (const [name, value] of pairsOf(init)) this.append(name, value);
  }

  append(...args: unknown[]): void {
    requireArguments("Headers.append", args, 2);
    const name = this.#nameToChange(args[0]);
    const value = toValue(name, args[1]);
    const earlier = this.#values.get(name);
    if (earlier) earlier.push(value);
    else this.#values.set(name, [value]);
  }

  set(...args: unknown[]): void {
    requireArguments("Headers.set", args, 2);
    const name = this.#nameToChange(args[0]);
    this.#values.set(name, [toValue(name, args[1])]);
  }

  delete(...args: unknown[]): void {
    requireArguments("Headers.delete", args, 1);
    this.#values.delete(this.#nameToChange(args[0]));
  }

  get(...args: unknown[]): string | null {
    requireArguments("Headers.get", args, 1);
    return this.#joined(toName(args[0]));
  }

  has(...args: unknown[]): boolean {
    requireArguments("Headers.has", args, 1);
    return this.#values.has(toName(args[0]));
  }

  getSetCookie(): string[] {
    return [...(this.#values.get(SET_COOKIE) ?? [])];
  }

  forEach(visit: (value: string, name: string, headers: this) => void, self?: unknown): void {
    for (const [name, value] of this) visit.call(self, value, name, this);
  }

  /** It sees changes that are made meanwhile. */
  *entries(): Generator<[string, string]> {
    for (let index = 0, pair; (pair = this.#pairs()[index]); index++) yield [...pair];
  }

  *keys(): Generator<string> {
    for (const [name] of this) yield name;
  }

  *values(): Generator<string> {
    for (const [, value] of this) yield value;
  }

  [Symbol.iterator](): Generator<[string, string]> {
    return this.entries();
  }

  #joined(name: string): string | null {
    return this.#values.get(name)?.join(name === "cookie" ? "; " : ", ") ?? null;
  }

  #pairs(): [string, string][] {
    return (this.#sorted ??= [...this.#values.keys()].sort().flatMap((name) => {
      const values = name === SET_COOKIE ? this.getSetCookie() : [this.#joined(name) ?? ""];
      return values.map((value): [string, string] => [name, value]);
    }));
  }

  #nameToChange(name: unknown): string {
    if (readOnly.has(this)) {
      throw new TypeError("Headers: those of a fetched response cannot be changed");
    }
    this.#sorted = undefined;
    return toName(name);
  }
}

brand(Headers, (headers) => [...headers]);

export function makeReadOnly(headers: Headers): void {
  readOnly.add(headers);
}
