// Rewrites wasmoon's WebAssembly so that the loops of Lua's libraries can be interrupted.
//
// Lua runs its hook only between instructions, and one pattern match can take years. So each turn
// of such a loop counts down a new global, and at zero calls out to JavaScript.

/** The file has no names, so these numbers hold for one build of it alone. */
const GLUE = {
  bytes: 271_581,
  importedFunctions: 27,
  globals: 4,
  /** os.date, string, table and utf8: they expect Lua's errors anywhere. */
  interruptible: [
    [437, 437],
    [486, 512],
    [535, 544],
    [558, 565],
  ],
  /** memcmp and strcmp, which make one turn long. Lua's core uses them too, so they only count. */
  counting: [616, 626],
} as const;

/** The import that the loops call. It is free, since the sandbox has no os.exit. */
export const INTERRUPT = { name: "exit", index: 4 };

/** Some 100 µs of matching. */
const TURNS_PER_INTERRUPT = 2 ** 15;

const SECTION = { global: 6, code: 10 };
const HEADER_BYTES = 8;
const [I64, MUTABLE, NO_RESULT] = [0x7e, 1, 0x40];
const OP = {
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  branchTable: 0x0e,
  call: 0x10,
  callIndirect: 0x11,
  getGlobal: 0x23,
  setGlobal: 0x24,
  i32: 0x41,
  i64: 0x42,
  f32: 0x43,
  f64: 0x44,
  isLess: 0x53,
  subtract: 0x7d,
  bulkMemory: 0xfc,
};
const MEMORY_COPY = 10;

/** LEB128 in five bytes, which reads the same with a sign and without. */
const encode = (value: number): number[] =>
  [0, 7, 14, 21, 28].map((shift) => ((value >> shift) & 0x7f) | (shift < 28 ? 0x80 : 0));

const FUEL = GLUE.globals;
const COUNT = [OP.getGlobal, FUEL, OP.i64, 1, OP.subtract, OP.setGlobal, FUEL];
const COUNT_AND_INTERRUPT = [
  ...COUNT,
  ...[OP.getGlobal, FUEL, OP.i64, 0, OP.isLess, OP.if, NO_RESULT],
  ...[OP.i64, ...encode(TURNS_PER_INTERRUPT), OP.setGlobal, FUEL],
  ...[OP.i32, 0, OP.call, INTERRUPT.index, OP.end],
];

class Reader {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.at++] ?? 0;
  }

  number(): number {
    let value = 0;
    for (let shift = 0, byte = 0x80; byte & 0x80; shift += 7) {
      value |= ((byte = this.byte()) & 0x7f) << shift;
    }
    return value;
  }

  skipNumbers(count: number): void {
    for (let left = count; left > 0; left--) this.number();
  }

  /** Bytes that follow their count. */
  sized(): Uint8Array {
    const size = this.number();
    return this.bytes.subarray(this.at, (this.at += size));
  }

  /** Returns its opcode. */
  instruction(): number {
    const opcode = this.byte();
    const isIn = (first: number, last: number): boolean => opcode >= first && opcode <= last;
    if (opcode === OP.f32) this.at += 4;
    else if (opcode === OP.f64) this.at += 8;
    else if (opcode === OP.branchTable) this.skipNumbers(this.number() + 1);
    else if (opcode === OP.bulkMemory) this.skipNumbers(this.number() === MEMORY_COPY ? 2 : 1);
    // Loads and stores have an alignment and an offset.
    else if (opcode === OP.callIndirect || isIn(0x28, 0x3e)) this.skipNumbers(2);
    // Blocks, branches, calls, variables, the memory's size, and integers.
    else if (isIn(0x02, 0x04) || isIn(0x0c, 0x0d) || isIn(0x20, OP.i64) || opcode === OP.call) {
      this.skipNumbers(1);
    }
    return opcode;
  }
}

function sized(parts: readonly Uint8Array[]): Uint8Array[] {
  return [Uint8Array.from(encode(parts.reduce((sum, part) => sum + part.length, 0))), ...parts];
}

/** A function's body, with `code` at the head of each loop. */
function insertInLoops(body: Uint8Array, code: readonly number[]): Uint8Array[] {
  const reader = new Reader(body);
  const parts = [];
  let copied = 0;
  // Its local variables, as pairs of a count and a type.
  reader.skipNumbers(2 * reader.number());
  while (!reader.isDone) {
    if (reader.instruction() !== OP.loop) continue;
    parts.push(body.subarray(copied, (copied = reader.at)), Uint8Array.from(code));
  }
  return [...parts, body.subarray(copied)];
}

function codeFor(index: number): readonly number[] | undefined {
  if (GLUE.counting.some((each) => each === index)) return COUNT;
  const isInterruptible = GLUE.interruptible.some(([from, to]) => index >= from && index <= to);
  return isInterruptible ? COUNT_AND_INTERRUPT : undefined;
}

function meterFunctions(section: Uint8Array): Uint8Array[] {
  const reader = new Reader(section);
  const parts = [];
  let copied = 0;
  reader.number();
  for (let index = GLUE.importedFunctions; !reader.isDone; index++) {
    const start = reader.at;
    const body = reader.sized();
    const code = codeFor(index);
    if (!code) continue;
    parts.push(section.subarray(copied, start), ...sized(insertInLoops(body, code)));
    copied = reader.at;
  }
  return [...parts, section.subarray(copied)];
}

function addFuel(globals: Uint8Array): Uint8Array[] {
  const fuel = Uint8Array.of(I64, MUTABLE, OP.i64, 0, OP.end);
  return [Uint8Array.of(GLUE.globals + 1), globals.subarray(1), fuel];
}

export function meter(glue: Uint8Array): Uint8Array {
  if (glue.length !== GLUE.bytes) {
    throw new Error("this is not the version of wasmoon that plugbus needs: glue.wasm differs");
  }
  const reader = new Reader(glue);
  const parts = [glue.subarray(0, (reader.at = HEADER_BYTES))];
  while (!reader.isDone) {
    const id = reader.byte();
    const section = reader.sized();
    const rewrite = { [SECTION.global]: addFuel, [SECTION.code]: meterFunctions }[id];
    parts.push(Uint8Array.of(id), ...sized(rewrite?.(section) ?? [section]));
  }
  return Buffer.concat(parts);
}
