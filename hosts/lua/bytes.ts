// Bytes in Lua: a userdata around a string.
import { describeType, type HostFunction, type LuaThread } from "./engine.ts";
import { raiseHere } from "./failures.ts";
import { createMarker, hasMetatable, type Marker } from "./markers.ts";

export class LuaBytes {
  /** Made for the first bytes, since most plugins have none. */
  #metatable: Marker | undefined;

  /** `api.bytes` */
  readonly create: HostFunction = (L) => {
    L.setTop(1);
    if (L.type(1) === "string") this.#wrap(L);
    else if (!this.view(L, 1)) {
      raiseHere(L, `bytes: it takes a string, but got ${describeType(L, 1)}`);
    }
    return 1;
  };

  push(L: LuaThread, bytes: Uint8Array): void {
    L.pushBytes(bytes);
    this.#wrap(L);
  }

  /** Undefined for any other value. The view is good until Lua next allocates. */
  view(L: LuaThread, index: number): Uint8Array | undefined {
    L.reserve(1);
    if (L.type(index) !== "userdata" || !hasMetatable(L, index, this.#metatable)) return undefined;
    L.pushContents(index);
    const bytes = L.toBytes(-1);
    L.setTop(-2);
    return bytes;
  }

  /** A copy of bytes or of a string. */
  copy(L: LuaThread, index: number): Uint8Array | undefined {
    const bytes = L.type(index) === "string" ? L.toBytes(index) : this.view(L, index);
    return bytes && new Uint8Array(bytes);
  }

  #wrap(L: LuaThread): void {
    L.reserve(2);
    L.box();
    this.#metatable ??= createMarker(L, {
      __name: "bytes",
      __metatable: false,
      __tostring: contents,
      __len: length,
      __eq: this.#equals,
      __concat: this.#join,
    });
    L.pushKept(this.#metatable.reference);
    L.setMetatable();
  }

  readonly #equals: HostFunction = (L) => {
    const [left, right] = [this.view(L, 1), this.view(L, 2)];
    L.pushBoolean(left !== undefined && right !== undefined && Buffer.compare(left, right) === 0);
    return 1;
  };

  /** The result is bytes, since as a string it could be repaired on its way out. */
  readonly #join: HostFunction = (L) => {
    const operand = (index: number): Uint8Array =>
      (L.type(index) === "number" ? new Uint8Array(L.toBytes(index)) : this.copy(L, index)) ??
      raiseHere(L, `attempt to concatenate a ${L.type(index)} value`);
    const [left, right] = [operand(1), operand(2)];
    const joined = new Uint8Array(left.length + right.length);
    joined.set(left);
    joined.set(right, left.length);
    this.push(L, joined);
    return 1;
  };
}

function contents(L: LuaThread): 1 {
  L.pushContents(1);
  return 1;
}

function length(L: LuaThread): 1 {
  L.pushContents(1);
  L.pushNumber(L.toBytes(-1).length);
  return 1;
}
