// Splits a stream of bytes into messages, one a line.
import type { Readable } from "node:stream";
import { MIB } from "../../src/adapter.ts";

const NEWLINE = 10;
/** A few values of 16 MiB, escaped twice. */
export const LONGEST_MESSAGE = 256 * MIB;
/** Stands for a line that is too long. No JSON has a NUL in it. */
export const OVERLONG = "\0";

/** Unlike readline it splits only at \n, and drops a line that a crash has cut short. */
export class LineReader {
  #parts: Buffer[] = [];
  #length = 0;

  constructor(private readonly onLine: (line: string) => void) {}

  /** It keeps nothing of `buffer`, which may be used again. */
  push(buffer: Buffer, length = buffer.length): void {
    const chunk = buffer.subarray(0, length);
    let start = 0;
    for (let end; start < length && (end = chunk.indexOf(NEWLINE, start)) >= 0; start = end + 1) {
      if (this.#length === 0) this.onLine(chunk.toString("utf8", start, end));
      else this.#finish(chunk.subarray(start, end));
    }
    if (start === length) return;
    this.#parts.push(Buffer.from(chunk.subarray(start)));
    this.#length += length - start;
    if (this.#length <= LONGEST_MESSAGE) return;
    [this.#parts, this.#length] = [[], 0];
    this.onLine(OVERLONG);
  }

  #finish(last: Buffer): void {
    const line = Buffer.concat([...this.#parts, last]).toString();
    [this.#parts, this.#length] = [[], 0];
    this.onLine(line);
  }
}

export function onMessages(stream: Readable, onMessage: (message: string) => void): void {
  const reader = new LineReader(onMessage);
  stream.on("data", (chunk: Buffer) => {
    reader.push(chunk);
  });
  // A pipe that breaks means that the other side has died, which shows in other ways.
  stream.on("error", () => undefined);
}
