// Tables of ours that mean something by being that very table.
import type { LuaThread } from "./engine.ts";
import { type Fields, pushFields } from "./fields.ts";

export interface Marker {
  readonly reference: number;
  readonly identity: unknown;
}

export function createMarker(L: LuaThread, fields: Fields = {}): Marker {
  pushFields(L, fields);
  const identity = L.identity(-1);
  return { identity, reference: L.keep() };
}

/**
 * For the table on top, and a marker that scripts can write to. No time limit stops a finalizer, and
 * Lua calls one only if it was there at this moment. It takes three slots.
 */
export function setSharedMetatable(L: LuaThread, marker: Marker): void {
  L.pushKept(marker.reference);
  L.pushText("__gc");
  L.pushNil();
  L.setField();
  L.setMetatable();
}

export function hasMetatable(L: LuaThread, index: number, marker: Marker | undefined): boolean {
  if (!marker || !L.pushMetatable(index)) return false;
  const isSame = L.identity(-1) === marker.identity;
  L.setTop(-2);
  return isSame;
}
