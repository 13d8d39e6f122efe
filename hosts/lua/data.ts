// Converts between Lua's tables and data.
import {
  Data,
  Foreign,
  MAX_NESTING,
  TOO_DEEP,
  TOO_LARGE,
  toValue,
  VALUE_LIMIT,
} from "../../src/adapter.ts";
import type { LuaThread, LuaType } from "./engine.ts";
import { describePath, type Step } from "./paths.ts";

/** A key, a value, and a metatable. */
const SLOTS_PER_LEVEL = 4;

/** Thrown to leave a walk through tables at once. */
class NotData extends Error {
  /** The way to the value, which grows at its front as the walk unwinds. */
  readonly steps: Step[] = [];

  constructor(readonly foreign: Foreign) {
    super();
  }

  /** Size is a flaw of the whole, and has no place. */
  get placed(): Foreign {
    if (this.steps.length === 0 || this.foreign === TOO_LARGE) return this.foreign;
    return new Foreign(`${this.foreign.description} at ${describePath(this.steps)}`);
  }
}

/** One reading of a table. It remembers tables: a few that repeat each other can be gigabytes. */
class Walk {
  readonly tables = new Map<unknown, { plain: unknown; bytes: number }>();
  /** A lower bound on the JSON so far. */
  bytes = 0;

  add(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > VALUE_LIMIT.bytes) throw new NotData(TOO_LARGE);
  }
}

/** A table of ours that means something by being that very table. */
interface Marker {
  readonly reference: number;
  readonly identity: unknown;
}

function createMarker(L: LuaThread): Marker {
  L.pushTable();
  const identity = L.identity(-1);
  return { identity, reference: L.keep() };
}

function readScalar(L: LuaThread, index: number, type: LuaType): unknown {
  if (type === "string") return L.toText(index);
  if (type === "boolean") return L.toBoolean(index);
  if (type === "nil") return null;
  if (type !== "number") return new Foreign(`a ${type}`);
  const number = L.toNumber(index);
  return typeof number === "number" ? number : new Foreign("an integer beyond 2^53");
}

function toList(entries: readonly (readonly [unknown, unknown])[]): unknown[] {
  const list = new Array<unknown>(entries.length);
  for (const [key, item] of entries) {
    if (!Number.isInteger(key) || Number(key) < 1 || Number(key) > entries.length) {
      throw new NotData(new Foreign("a table whose keys are neither 1 to n nor all strings"));
    }
    list[Number(key) - 1] = item;
  }
  return list;
}

/** Moves values into and out of one state. */
export class LuaData {
  /** `api.null`, which stands for null inside a table, where nil cannot. */
  readonly #null: Marker;
  /** The metatable of tables that arrived as maps: an empty one would otherwise leave as a list. */
  readonly #map: Marker;

  constructor(L: LuaThread) {
    this.#null = createMarker(L);
    this.#map = createMarker(L);
  }

  pushNull(L: LuaThread): void {
    L.pushKept(this.#null.reference);
  }

  /** Pushes a payload, an argument or the result of an operation. A null by itself is nil. */
  push(L: LuaThread, value: unknown): void {
    const plain = value instanceof Data ? value.parse() : value;
    if (plain === undefined || plain === null) L.pushNil();
    else this.#pushPlain(L, plain);
  }

  /** Reads an argument or a result, at a positive index, for the scope to check. */
  read(L: LuaThread, index: number, type = L.type(index)): unknown {
    if (type !== "table") return readScalar(L, index, type);
    const top = L.top();
    try {
      const plain = this.#readPlain(L, index, 0, new Walk());
      return plain === null ? null : toValue(plain);
    } catch (error) {
      if (!(error instanceof NotData)) throw error;
      L.setTop(top);
      return error.placed;
    }
  }

  #pushPlain(L: LuaThread, plain: unknown): void {
    if (typeof plain === "string") L.pushText(plain);
    else if (typeof plain === "boolean") L.pushBoolean(plain);
    else if (typeof plain === "number") L.pushNumber(plain);
    else if (typeof plain === "object" && plain !== null) this.#pushTable(L, plain);
    else this.pushNull(L);
  }

  #pushTable(L: LuaThread, plain: object): void {
    const setField = (key: string | number, item: unknown): void => {
      this.#pushPlain(L, key);
      this.#pushPlain(L, item);
      L.setField();
    };
    L.reserve(SLOTS_PER_LEVEL);
    L.pushTable();
    if (Array.isArray(plain)) {
      for (let index = 0; index < plain.length; index++) setField(index + 1, plain[index]);
      return;
    }
    for (const [key, item] of Object.entries(plain)) setField(key, item);
    L.pushKept(this.#map.reference);
    L.setMetatable();
  }

  #readPlain(L: LuaThread, index: number, depth: number, walk: Walk): unknown {
    const type = L.type(index);
    if (type !== "table") {
      const scalar = readScalar(L, index, type);
      if (scalar instanceof Foreign) throw new NotData(scalar);
      if (typeof scalar === "number" && !Number.isFinite(scalar)) {
        throw new NotData(new Foreign(`the number ${scalar}`));
      }
      return scalar;
    }
    const identity = L.identity(index);
    if (identity === this.#null.identity) return null;
    const known = walk.tables.get(identity);
    if (known) {
      walk.add(known.bytes);
      return known.plain;
    }
    const before = walk.bytes;
    const plain = this.#readTable(L, index, depth, walk);
    walk.tables.set(identity, { plain, bytes: walk.bytes - before });
    return plain;
  }

  #readTable(L: LuaThread, index: number, depth: number, walk: Walk): unknown {
    if (depth === MAX_NESTING) throw new NotData(TOO_DEEP);
    L.reserve(SLOTS_PER_LEVEL);
    const entries: [unknown, unknown][] = [];
    const keyIndex = L.top() + 1;
    L.pushNil();
    while (L.next(index)) {
      const entry: [unknown, unknown] = [this.#readPlain(L, keyIndex, depth + 1, walk), null];
      try {
        entry[1] = this.#readPlain(L, keyIndex + 1, depth + 1, walk);
      } catch (error) {
        if (error instanceof NotData) {
          error.steps.unshift({ table: L.identity(index), key: entry[0] });
        }
        throw error;
      }
      for (const part of entry) walk.add(typeof part === "string" ? part.length + 2 : 1);
      entries.push(entry);
      L.setTop(keyIndex);
    }
    if (entries.length === 0) return this.#arrivedAsMap(L, index) ? {} : [];
    const isMap = entries.every(([key]) => typeof key === "string");
    return isMap ? Object.fromEntries(entries) : toList(entries);
  }

  #arrivedAsMap(L: LuaThread, index: number): boolean {
    if (!L.pushMetatable(index)) return false;
    const isMap = L.identity(-1) === this.#map.identity;
    L.setTop(-2);
    return isMap;
  }
}
