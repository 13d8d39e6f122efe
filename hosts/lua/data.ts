import { VALUE_LIMIT } from "../../src/limits.ts";
import { Data, Foreign, MAX_NESTING, TOO_DEEP, TOO_LARGE, toValue } from "../../src/values.ts";
import { fengari, type State } from "./fengari.ts";
import { pushText, textAt, toBytes, toText } from "./text.ts";

// Names of tables in a state's registry.
/** `api.null`, which stands for null inside a table, where nil cannot. */
const NULL = toBytes("null");
/**
 * The metatable of tables that arrived as maps: one that is empty would otherwise leave as a list.
 */
const MAP = toBytes("map");

/** A key, a value, and a table to compare the value with. */
const SLOTS_PER_LEVEL = 4;

/** Thrown to leave a walk through tables at once. */
class NotData extends Error {
  constructor(readonly foreign: Foreign) {
    super();
  }
}

/**
 * One reading of a value. It remembers tables, since a few that repeat each other can stand for
 * gigabytes.
 */
class Walk {
  readonly tables = new Map<object, { plain: unknown; bytes: number }>();
  /** A lower bound on the JSON so far. */
  bytes = 0;

  add(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes > VALUE_LIMIT.bytes) throw new NotData(TOO_LARGE);
  }
}

/** Leaves `api.null` on the stack. */
export function prepareRegistry(L: State): void {
  const { lua } = fengari();
  for (const name of [MAP, NULL]) {
    lua.lua_createtable(L, 0, 0);
    lua.lua_setfield(L, lua.LUA_REGISTRYINDEX, name);
  }
  lua.lua_getfield(L, lua.LUA_REGISTRYINDEX, NULL);
}

function pushPlain(L: State, plain: unknown): void {
  const { lua } = fengari();
  if (typeof plain === "string") pushText(L, plain);
  else if (typeof plain === "boolean") lua.lua_pushboolean(L, plain);
  // fengari's integers have 32 bits.
  else if (typeof plain === "number" && (plain | 0) === plain) lua.lua_pushinteger(L, plain);
  else if (typeof plain === "number") lua.lua_pushnumber(L, plain);
  else if (typeof plain === "object" && plain !== null) pushTable(L, plain);
  else lua.lua_getfield(L, lua.LUA_REGISTRYINDEX, NULL);
}

function pushTable(L: State, plain: object): void {
  const { lua } = fengari();
  lua.lua_checkstack(L, SLOTS_PER_LEVEL);
  lua.lua_createtable(L, 0, 0);
  if (Array.isArray(plain)) {
    plain.forEach((item, index) => {
      pushPlain(L, item);
      lua.lua_rawseti(L, -2, index + 1);
    });
    return;
  }
  for (const [key, item] of Object.entries(plain)) {
    pushText(L, key);
    pushPlain(L, item);
    lua.lua_rawset(L, -3);
  }
  lua.lua_getfield(L, lua.LUA_REGISTRYINDEX, MAP);
  lua.lua_setmetatable(L, -2);
}

/** Pushes a payload, an argument or the result of an operation. A null by itself is nil. */
export function pushValue(L: State, value: unknown): void {
  const plain = value instanceof Data ? value.parse() : value;
  if (plain === undefined || plain === null) fengari().lua.lua_pushnil(L);
  else pushPlain(L, plain);
}

function isRegistered(L: State, index: number, name: Uint8Array): boolean {
  const { lua } = fengari();
  const absolute = lua.lua_absindex(L, index);
  lua.lua_getfield(L, lua.LUA_REGISTRYINDEX, name);
  const same = Boolean(lua.lua_rawequal(L, absolute, -1));
  lua.lua_pop(L, 1);
  return same;
}

function arrivedAsMap(L: State, index: number): boolean {
  const { lua } = fengari();
  if (!lua.lua_getmetatable(L, index)) return false;
  const isMap = isRegistered(L, -1, MAP);
  lua.lua_pop(L, 1);
  return isMap;
}

function readTable(L: State, index: number, depth: number, walk: Walk): unknown {
  const { lua } = fengari();
  lua.lua_checkstack(L, SLOTS_PER_LEVEL);
  if (isRegistered(L, index, NULL)) return null;
  if (depth === MAX_NESTING) throw new NotData(TOO_DEEP);
  const entries: [unknown, unknown][] = [];
  lua.lua_pushnil(L);
  while (lua.lua_next(L, index)) {
    const entry: [unknown, unknown] = [
      readPlain(L, -2, depth + 1, walk),
      readPlain(L, -1, depth + 1, walk),
    ];
    for (const part of entry) walk.add(typeof part === "string" ? part.length + 2 : 1);
    entries.push(entry);
    lua.lua_pop(L, 1);
  }
  if (entries.length === 0) return arrivedAsMap(L, index) ? {} : [];
  if (entries.every(([key]) => typeof key === "string")) return Object.fromEntries(entries);
  const list = new Array<unknown>(entries.length);
  for (const [key, item] of entries) {
    if (!Number.isInteger(key) || Number(key) < 1 || Number(key) > entries.length) {
      throw new NotData(new Foreign("a table whose keys are neither 1 to n nor all strings"));
    }
    list[Number(key) - 1] = item;
  }
  return list;
}

function readTableOnce(L: State, index: number, depth: number, walk: Walk): unknown {
  const table = fengari().lua.lua_topointer(L, index);
  const known = walk.tables.get(table);
  if (known) {
    walk.add(known.bytes);
    return known.plain;
  }
  const before = walk.bytes;
  const plain = readTable(L, index, depth, walk);
  walk.tables.set(table, { plain, bytes: walk.bytes - before });
  return plain;
}

function readPlain(L: State, index: number, depth: number, walk?: Walk): unknown {
  const { lua, lauxlib } = fengari();
  switch (lua.lua_type(L, index)) {
    case lua.LUA_TSTRING:
      return textAt(L, index);
    case lua.LUA_TNUMBER:
      return lua.lua_tonumber(L, index);
    case lua.LUA_TBOOLEAN:
      return lua.lua_toboolean(L, index);
    case lua.LUA_TNIL:
      return null;
    case lua.LUA_TTABLE:
      return readTableOnce(L, lua.lua_absindex(L, index), depth, walk ?? new Walk());
    default:
      throw new NotData(new Foreign(`a ${toText(lauxlib.luaL_typename(L, index))}`));
  }
}

/** Reads an argument or a result for the scope to check. */
export function readValue(L: State, index: number): unknown {
  const { lua } = fengari();
  const top = lua.lua_gettop(L);
  try {
    const plain = readPlain(L, index, 0);
    return typeof plain === "object" && plain !== null ? toValue(plain) : plain;
  } catch (error) {
    if (!(error instanceof NotData)) throw error;
    lua.lua_settop(L, top);
    return error.foreign;
  }
}
