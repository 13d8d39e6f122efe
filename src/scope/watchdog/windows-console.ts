// Looks at the keys that wait in a Windows console, and leaves them there.
import { kernel32 } from "../../base/ffi.ts";

const STD_INPUT_HANDLE = -10;
const KEY_EVENT = 1;
/** The key, and its character too. */
const ESC = 0x1b;
const MOST_RECORDS = 4096;
/** INPUT_RECORD */
const RECORD = { bytes: 20, type: 0, isDown: 4, key: 10, character: 14 };

function characterOf(record: Buffer): number {
  // Wine gives this key no character.
  return record.readUInt16LE(RECORD.key) === ESC ? ESC : record.readUInt16LE(RECORD.character);
}

/** The character of each key that has been pressed, and not yet read. */
export function waitingCharacters(): number[] {
  const input: unknown = kernel32().func("void *__stdcall GetStdHandle(int)")(STD_INPUT_HANDLE);
  const peek = kernel32().func("int __stdcall PeekConsoleInputW(void *, void *, uint32_t, void *)");
  const records = Buffer.alloc(MOST_RECORDS * RECORD.bytes);
  const count = new Uint32Array(1);
  peek(input, records, MOST_RECORDS, count);
  return Array.from({ length: count[0] ?? 0 }, (_, index) => records.subarray(index * RECORD.bytes))
    .filter((record) => record.readUInt16LE(RECORD.type) === KEY_EVENT)
    .filter((record) => record.readInt32LE(RECORD.isDown) !== 0)
    .map(characterOf);
}
