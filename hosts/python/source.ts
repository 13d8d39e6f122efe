import type { Sources } from "../../src/sources.ts";
import { decodeAs } from "../../src/text.ts";

/** PEP 263: a comment on the first or second line may name the file's encoding. */
const CODING = /^(?:[ \t\f]*(?:#.*)?\r?\n)??[ \t\f]*#.*?coding[:=][ \t]*([-\w.]+)/;
const HEAD_BYTES = 1024;

export function readPython(sources: Sources, file: string): string {
  const bytes = sources.bytes(file);
  const declared = CODING.exec(bytes.toString("latin1", 0, HEAD_BYTES))?.[1];
  const isSpecial = declared !== undefined && !/^utf-?8/i.test(declared);
  return (isSpecial ? decodeAs(bytes, declared) : undefined) ?? sources.text(file);
}
