// Shows a value for the log: a table by its contents, as a script would write it.
import { isUtf8 } from "node:buffer";
import { ArgumentError } from "../../src/adapter.ts";
import type { Bridge } from "./bridge.ts";
import type { LuaThread } from "./engine.ts";
import { isName } from "./paths.ts";
import { fromLatin1, readText } from "./text.ts";

const MOST = {
  levels: 6,
  entries: 100,
  entriesInAll: 1000,
  stringBytes: 1000,
  stringsInAll: 32_768,
};
const KEYS_PER_CHECK = 4096;
const SLOTS_PER_LEVEL = 6;
const ESCAPES: Record<string, string> = {
  '"': '\\"',
  "\\": "\\\\",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
};

/** Numbers come first, then strings, then the rest. */
interface Key {
  readonly rank: number;
  readonly order: number | bigint | string;
  /** Where `next` met it. */
  readonly position: number;
}

function byOrder(a: Key, b: Key): number {
  return a.rank - b.rank || (a.order < b.order ? -1 : Number(a.order > b.order));
}

function quote(bytes: Uint8Array): string {
  let end = Math.min(bytes.length, MOST.stringBytes);
  // Not in the middle of a character.
  while (end > MOST.stringBytes - 3 && ((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
  const shown = bytes.subarray(0, end);
  const escape = (character: string): string =>
    ESCAPES[character] ?? `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}`;
  const text = isUtf8(shown)
    ? readText(shown).replace(/["\\]|[^ -~\x80-\uffff]/g, escape)
    : fromLatin1(shown).replace(/["\\]|[^ -~]/g, escape);
  return end < bytes.length ? `"${text}"... (${bytes.length} bytes)` : `"${text}"`;
}

class Display {
  readonly #open = new Set<unknown>();
  #entries = 0;
  #stringBytes = 0;

  constructor(
    private readonly L: LuaThread,
    private readonly bridge: Bridge,
  ) {}

  value(index: number): string {
    const { L } = this;
    const top = L.top();
    if (!L.reserve(SLOTS_PER_LEVEL)) return "...";
    const text = this.#describe(index);
    L.setTop(top);
    return text;
  }

  #describe(index: number): string {
    const { L } = this;
    const type = L.type(index);
    const bytes = this.bridge.data.bytes.view(L, index);
    if (bytes) return `api.bytes(${this.#counted(quote(bytes))})`;
    if (type === "string") return this.#counted(quote(L.toBytes(index)));
    if (type !== "table") L.pushAsString(index);
    else if (!L.callMetamethod(index, "__tostring")) return this.#table(index);
    if (L.type(-1) !== "string") throw new ArgumentError("'__tostring' must return a string");
    return this.#counted(L.toText(-1));
  }

  #counted(text: string): string {
    this.#stringBytes += text.length;
    return text;
  }

  get #isFull(): boolean {
    return this.#entries >= MOST.entriesInAll || this.#stringBytes >= MOST.stringsInAll;
  }

  #table(index: number): string {
    const identity = this.L.identity(index);
    if (this.#open.has(identity)) return "<cycle>";
    const { first, count } = this.#firstKeys(index);
    if (count === 0) return "{}";
    if (this.#open.size === MOST.levels) return "{...}";
    this.#open.add(identity);
    const parts = this.#entriesOf(index, first);
    this.#open.delete(identity);
    if (parts.length < count) parts.push(`... ${count - parts.length} more`);
    return `{ ${parts.join(", ")} }`;
  }

  /** Calls `visit` with the index of each key, and returns their number. */
  #each(table: number, visit: (key: number, position: number) => void): number {
    const { L } = this;
    const key = L.top() + 1;
    let count = 0;
    L.pushNil();
    while (L.next(table)) {
      visit(key, count++);
      L.setTop(key);
      if (count % KEYS_PER_CHECK === 0) this.bridge.limits.enforce(L);
    }
    return count;
  }

  #firstKeys(table: number): { first: Key[]; count: number } {
    const { L } = this;
    let keys: Key[] = [];
    const first = (): Key[] => keys.sort(byOrder).slice(0, MOST.entries);
    const count = this.#each(table, (key, position) => {
      const type = L.type(key);
      if (type === "number") keys.push({ rank: 0, order: L.toExactNumber(key), position });
      else if (type !== "string") {
        keys.push({ rank: 2, order: `${type} ${L.toBoolean(key)}`, position });
      } else {
        keys.push({
          rank: 1,
          order: fromLatin1(L.toBytes(key).subarray(0, MOST.stringBytes)),
          position,
        });
      }
      if (keys.length > 4 * MOST.entries) keys = first();
    });
    return { first: first(), count };
  }

  #entriesOf(table: number, keys: readonly Key[]): string[] {
    const { L } = this;
    // They go on the stack first, since a `__tostring` may change the table.
    const base = L.top();
    if (!L.reserve(2 * keys.length + SLOTS_PER_LEVEL)) return [];
    const slots = this.#pushEntries(table, new Set(keys.map(({ position }) => position)));
    const parts = [];
    let listed = 0;
    for (const { rank, order, position } of keys) {
      const key = slots.get(position);
      if (key === undefined || this.#isFull) break;
      this.#entries++;
      if (rank === 0 && order === listed + 1) {
        listed++;
        parts.push(this.value(key + 1));
      } else {
        const isBare = rank === 1 && isName(String(order));
        const name = isBare ? this.#counted(String(order)) : `[${this.value(key)}]`;
        parts.push(`${name} = ${this.value(key + 1)}`);
      }
    }
    L.setTop(base);
    return parts;
  }

  /** Returns the index of each wanted key, which has its value above it. */
  #pushEntries(table: number, wanted: ReadonlySet<number>): Map<number, number> {
    const { L } = this;
    const slots = new Map<number, number>();
    L.pushNil();
    for (let position = 0; slots.size < wanted.size && L.next(table); position++) {
      if (wanted.has(position)) {
        slots.set(position, L.top() - 1);
        L.pushCopy(-2);
      } else L.setTop(-2);
    }
    return slots;
  }
}

/** A string by itself is shown as it is. `index` is positive. */
export function show(L: LuaThread, index: number, bridge: Bridge): string {
  return L.type(index) === "string" ? L.toText(index) : new Display(L, bridge).value(index);
}
