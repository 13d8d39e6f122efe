// Lines of standard input that can also be read while the event loop stands still, for a debugger.
import { readSync } from "node:fs";
import readline from "node:readline";

const STDIN = 0;
const CHUNK_BYTES = 65_536;
const NEWLINE = 0x0a;
const RETRY_MS = 10;

/** Waits for input. Empty at its end, and if it cannot be read. */
function readChunk(): Buffer {
  const chunk = Buffer.alloc(CHUNK_BYTES);
  for (;;) {
    try {
      return chunk.subarray(0, readSync(STDIN, chunk));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "EAGAIN" && code !== "EINTR") return Buffer.alloc(0);
      // Node has made the descriptor non-blocking.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
}

/** From a terminal that is not in raw mode, which hands over a line at a time. */
export function readTypedLine(): string | undefined {
  for (let line = Buffer.alloc(0); ;) {
    const chunk = readChunk();
    if (chunk.length === 0) return undefined;
    line = Buffer.concat([line, chunk]);
    if (line.at(-1) === NEWLINE) return line.toString().replace(/\r?\n$/, "");
  }
}

/** Input without a prompt. Each line goes, in order, to the listener or to a caller of `read`. */
export class PipedLines {
  /** Those from `#next` on are unread. Shifting a long array is slow. */
  #lines: string[] = [];
  #next = 0;
  #input: readline.Interface | undefined;
  #listener: ((line: string) => void) | undefined;

  listen(listener: (line: string) => void): void {
    this.#listener = listener;
    this.#open();
    queueMicrotask(this.#deliver.bind(this));
  }

  /** Waits for the next line. Undefined at the end of input. */
  read(): string | undefined {
    this.#open();
    while (this.#lines.length === 0) {
      const chunk = readChunk();
      // Through readline, which may hold the start of this line. The last one needs no newline.
      process.stdin.emit("data", chunk.length > 0 ? chunk : Buffer.from("\n"));
      if (chunk.length > 0) continue;
      const last = this.#take();
      return last === "" ? undefined : last;
    }
    return this.#take();
  }

  close(): void {
    this.#input?.close();
    this.#input = this.#listener = undefined;
  }

  #open(): void {
    if (this.#input) return;
    this.#input = readline.createInterface({ input: process.stdin, crlfDelay: Infinity });
    this.#input.on("line", (line) => {
      // Not at once, or the lines that came with this one would be out of the reach of `read`.
      if (this.#lines.push(line) === 1) queueMicrotask(this.#deliver.bind(this));
    });
    // Input that cannot be read is input that has ended.
    this.#input.on("error", () => undefined);
  }

  #take(): string | undefined {
    const line = this.#lines[this.#next++];
    if (this.#next >= this.#lines.length) [this.#lines, this.#next] = [[], 0];
    return line;
  }

  #deliver(): void {
    while (this.#listener && this.#lines.length > 0) this.#listener(this.#take() ?? "");
  }
}
