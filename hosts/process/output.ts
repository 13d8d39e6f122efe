// Passes on what a child writes, as lines, and no faster than the host logs them.
import type { Readable } from "node:stream";

/** A child that writes more while this many batches wait for the host has to wait too. */
const BACKLOG = 4;
const LOOK_AGAIN_MS = 2;
/** A \r at the end of a chunk may be half of a \r\n. */
const LINE_END = /\r\n|\n|\r(?!$)/;

export class Output {
  /** Grows with each chunk that arrives. */
  chunks = 0;
  #unfinished = "";
  #holdsBack = true;

  /** `backlog` counts the batches that have been posted, and that the host has yet to log. */
  constructor(
    private readonly stream: Readable,
    private readonly backlog: Int32Array,
    private readonly post: (lines: string[]) => void,
  ) {
    stream.setEncoding("utf8").on("data", this.#take.bind(this));
    stream.on("end", this.finish.bind(this));
    // A pipe that breaks means that the child has died, which is reported with its cause.
    stream.on("error", () => undefined);
  }

  /** The child has ended, and what is left in the pipe is not much. */
  release(): void {
    this.#holdsBack = false;
    this.stream.resume();
  }

  /** Passes on a last line that has no end. */
  finish(): void {
    if (this.#unfinished) this.#pass([this.#unfinished.replace(/\r$/, "")]);
    this.#unfinished = "";
  }

  #take(chunk: string): void {
    this.chunks++;
    const returned = this.#unfinished.endsWith("\r");
    const lines = (returned ? `\r${chunk}` : chunk).split(LINE_END);
    lines[0] = (returned ? this.#unfinished.slice(0, -1) : this.#unfinished) + (lines[0] ?? "");
    this.#unfinished = lines.pop() ?? "";
    if (lines.length > 0) this.#pass(lines);
    this.#pace();
  }

  #pass(lines: string[]): void {
    Atomics.add(this.backlog, 0, 1);
    this.post(lines);
  }

  #pace(): void {
    if (this.#holdsBack && Atomics.load(this.backlog, 0) >= BACKLOG) {
      this.stream.pause();
      setTimeout(this.#pace.bind(this), LOOK_AGAIN_MS);
    } else this.stream.resume();
  }
}
