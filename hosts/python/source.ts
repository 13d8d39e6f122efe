// Reads a Python file in the encoding that it declares.
import { isUtf8 } from "node:buffer";
import { decodeAs, type Sources } from "../../src/adapter.ts";

/** PEP 263: a comment on the first or second line may name the file's encoding. */
const CODING = /^(?:[ \t\f]*(?:#.*)?\r?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;
const HEAD_BYTES = 1024;

const UPPER_HALF = Buffer.from(Array.from({ length: 128 }, (_, index) => 128 + index));

/**
 * Whether a file that is valid UTF-8 is so by chance, as a word or two can be: "模式" in GBK also
 * reads as "ģʽ". Real UTF-8 gives longer characters, or some of the declared alphabet.
 */
function isUtf8ByChance(bytes: Buffer, declared: string, asDeclared: string): boolean {
  const alphabet = decodeAs(UPPER_HALF, declared) ?? "";
  const characters = bytes.toString().match(/\P{ASCII}/gu) ?? [];
  return (
    characters.every((each) => Buffer.byteLength(each) === 2 && !alphabet.includes(each)) &&
    /^[\p{ASCII}\p{Letter}]*$/u.test(asDeclared)
  );
}

function decodeAsDeclared(bytes: Buffer): string | undefined {
  const declared = CODING.exec(bytes.toString("latin1", 0, HEAD_BYTES))?.[1];
  if (declared === undefined || /^utf[-_]?8/i.test(declared)) return undefined;
  const text = decodeAs(bytes, declared);
  if (text === undefined) return undefined;
  // An editor that saves in another encoding leaves the comment as it was.
  return !isUtf8(bytes) || isUtf8ByChance(bytes, declared, text) ? text : undefined;
}

export function readPython(sources: Sources, file: string): string {
  return sources.text(file, decodeAsDeclared);
}
