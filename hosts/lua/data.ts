// Converts between Lua's tables and data.
import {
  ArgumentError,
  Data,
  Foreign,
  MAX_NESTING,
  TOO_DEEP,
  TOO_LARGE,
  toValue,
  VALUE_LIMIT,
} from "../../src/adapter.ts";
import { describeType, type LuaThread, type LuaType } from "./engine.ts";
import { LuaBytes } from "./bytes.ts";
import { createMarker, hasMetatable, type Marker, setSharedMetatable } from "./markers.ts";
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
  readonly tables = new Map<unknown, { plain: unknown; bytes: number; depth: number }>();
  /** A lower bound on the JSON so far. */
  bytes = 0;

  /** `isExact` lets integers beyond 2^53 through, as bigints. */
  constructor(readonly isExact: boolean) {}

  add(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > VALUE_LIMIT.bytes) throw new NotData(TOO_LARGE);
  }
}

/** The only userdata that scripts have besides bytes. */
const UNFINISHED = new Foreign(
  "an unfinished call of an async function (only inside api.async does one give its result)",
);

function readScalar(L: LuaThread, index: number, type: LuaType): unknown {
  if (type === "string") return L.toText(index, true);
  if (type === "boolean") return L.toBoolean(index);
  if (type === "nil") return null;
  if (type !== "number") return new Foreign(`a ${type}`);
  const number = L.toNumber(index);
  return typeof number === "number" ? number : new Foreign("an integer beyond 2^53");
}

const MIXED_KEYS = new Foreign("a table whose keys are neither 1 to n nor all strings");

type PlainMap = Record<string, unknown>;

const leastBytesOf = (part: unknown): number => (typeof part === "string" ? part.length + 2 : 1);

/** Assigning to `__proto__` would set the prototype. */
function putInMap(map: PlainMap, key: string, value: unknown): void {
  if (key !== "__proto__") map[key] = value;
  else Object.defineProperty(map, key, { value, enumerable: true, writable: true });
}

function toList(keysAndItems: readonly unknown[]): unknown[] {
  const list = new Array<unknown>(keysAndItems.length / 2);
  for (let at = 0; at < keysAndItems.length; at += 2) {
    const key = keysAndItems[at] as number;
    if (!Number.isInteger(key) || key < 1 || key > list.length) throw new NotData(MIXED_KEYS);
    list[key - 1] = keysAndItems[at + 1];
  }
  return list;
}

/** Moves values into and out of one state. */
export class LuaData {
  readonly bytes = new LuaBytes();
  /** `api.null`, which stands for null inside a table, where nil cannot. */
  readonly #null: Marker;
  /** The metatable of tables that arrived as maps: an empty one would otherwise leave as a list. */
  readonly #map: Marker;
  /** The metatable that `api.map` gives. Such a table never becomes a list. */
  readonly #declaredMap: Marker;

  constructor(L: LuaThread) {
    this.#null = createMarker(L);
    this.#map = createMarker(L);
    this.#declaredMap = createMarker(L);
  }

  pushNull(L: LuaThread): void {
    L.pushKept(this.#null.reference);
  }

  /** For the table on top. */
  markAsMap(L: LuaThread): void {
    setSharedMetatable(L, this.#map);
  }

  /** `api.map` */
  declareMap(L: LuaThread): 1 {
    if (L.top() === 0) L.pushTable();
    L.setTop(1);
    if (L.type(1) !== "table") {
      throw new ArgumentError(`map: it takes a table, but got ${describeType(L, 1)}`);
    }
    if (L.pushMetatable(1) && !this.#isMap(L, 1)) {
      throw new ArgumentError("map: the table has a metatable of its own");
    }
    L.pushCopy(1);
    setSharedMetatable(L, this.#declaredMap);
    return 1;
  }

  /** Pushes a payload, an argument or the result of an operation. A null by itself is nil. */
  push(L: LuaThread, value: unknown): void {
    const plain = value instanceof Data ? value.parse() : value;
    if (plain === undefined || plain === null) L.pushNil();
    else this.#pushPlain(L, plain);
  }

  /** Reads an argument or a result, at a positive index, for the scope to check. */
  read(L: LuaThread, index: number, type = L.type(index)): unknown {
    if (type !== "table" && type !== "userdata") return readScalar(L, index, type);
    const plain = this.readPlain(L, index);
    return plain === null || plain instanceof Foreign ? plain : toValue(plain);
  }

  /** Gives what `Data.parse` would, or a Foreign. For `isExact` see `Walk`. */
  readPlain(L: LuaThread, index: number, isExact = false): unknown {
    const top = L.top();
    try {
      return this.#readPlain(L, index, 0, new Walk(isExact));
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
    else if (plain instanceof Uint8Array) this.bytes.push(L, plain);
    else if (typeof plain === "object" && plain !== null) this.#pushTable(L, plain);
    else this.pushNull(L);
  }

  #pushTable(L: LuaThread, plain: object): void {
    L.reserve(SLOTS_PER_LEVEL);
    L.pushTable();
    if (Array.isArray(plain)) {
      for (let index = 0; index < plain.length; index++) {
        L.pushNumber(index + 1);
        this.#pushPlain(L, plain[index]);
        L.setField();
      }
      return;
    }
    // V8 does this several times as fast as Object.entries.
    for (const key in plain) {
      if (!Object.prototype.hasOwnProperty.call(plain, key)) continue;
      L.pushText(key);
      this.#pushPlain(L, (plain as PlainMap)[key]);
      L.setField();
    }
    this.markAsMap(L);
  }

  #readPlain(L: LuaThread, index: number, depth: number, walk: Walk): unknown {
    const type = L.type(index);
    if (type === "userdata") return this.#readBytes(L, index, walk);
    if (type !== "table") {
      const scalar =
        walk.isExact && type === "number" ? L.toExactNumber(index) : readScalar(L, index, type);
      if (scalar instanceof Foreign) throw new NotData(scalar);
      if (typeof scalar === "number" && !Number.isFinite(scalar)) {
        throw new NotData(new Foreign(`the number ${scalar}`));
      }
      return scalar;
    }
    const identity = L.identity(index);
    if (identity === this.#null.identity) return null;
    const known = walk.tables.get(identity);
    // Further down, the same table may be past the limit on nesting.
    if (known && depth <= known.depth) {
      walk.add(known.bytes);
      return known.plain;
    }
    const before = walk.bytes;
    const plain = this.#readTable(L, index, depth, walk);
    walk.tables.set(identity, { plain, bytes: walk.bytes - before, depth });
    return plain;
  }

  #readBytes(L: LuaThread, index: number, walk: Walk): Uint8Array {
    const bytes = this.bytes.view(L, index);
    if (!bytes) throw new NotData(UNFINISHED);
    walk.add(bytes.length);
    return new Uint8Array(bytes);
  }

  #readTable(L: LuaThread, index: number, depth: number, walk: Walk): unknown {
    if (depth === MAX_NESTING) throw new NotData(TOO_DEEP);
    L.reserve(SLOTS_PER_LEVEL);
    let map: PlainMap | undefined;
    /** Each key that is no string, and then its item. */
    let others: unknown[] | undefined;
    const keyIndex = L.top() + 1;
    L.pushNil();
    while (L.next(index)) {
      const key = this.#readPlain(L, keyIndex, depth + 1, walk);
      let item;
      try {
        item = this.#readPlain(L, keyIndex + 1, depth + 1, walk);
      } catch (error) {
        if (error instanceof NotData) error.steps.unshift({ table: L.identity(index), key });
        throw error;
      }
      if (typeof key === "string") putInMap((map ??= {}), key, item);
      else if (key instanceof Uint8Array) throw new NotData(new Foreign("bytes as a key"));
      else (others ??= []).push(key, item);
      walk.add(leastBytesOf(key) + leastBytesOf(item));
      L.setTop(keyIndex);
    }
    if (!others) return map ?? (this.#isMap(L, index) ? {} : []);
    if (hasMetatable(L, index, this.#declaredMap)) {
      throw new NotData(new Foreign("a table of api.map with a key that is no string"));
    }
    if (map) throw new NotData(MIXED_KEYS);
    return toList(others);
  }

  #isMap(L: LuaThread, index: number): boolean {
    return hasMetatable(L, index, this.#map) || hasMetatable(L, index, this.#declaredMap);
  }
}
