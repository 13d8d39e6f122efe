// Reads a Python file in the encoding that it declares.
import { isUtf8 } from "node:buffer";
import { decodeAs, type Sources } from "../../src/adapter.ts";

/** PEP 263: a comment on the first or second line may name the file's encoding. */
const CODING = /^(?:[ \t\f]*(?:#.*)?\r?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;
const HEAD_BYTES = 1024;

function decodeAsDeclared(bytes: Buffer): string | undefined {
  const declared = CODING.exec(bytes.toString("latin1", 0, HEAD_BYTES))?.[1];
  // An editor that saves in another encoding leaves the comment as it was.
  const isOutdated = declared === undefined || /^utf-?8/i.test(declared) || isUtf8(bytes);
  return isOutdated ? undefined : decodeAs(bytes, declared);
}

export function readPython(sources: Sources, file: string): string {
  return sources.text(file, decodeAsDeclared);
}
