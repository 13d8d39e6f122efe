// Standard input and output: log lines going out, and lines coming in, typed or piped.
import readline from "node:readline";
import { isatty } from "node:tty";
import { keepOutputBlocking, writeFully } from "../../base/log-format.ts";

const STDIN = 0;
const STDOUT = 1;
const STDERR = 2;
/**
 * How long to wait before taking an escape byte for the Esc key and not the start of an arrow key.
 */
const ESCAPE_WAIT_MS = 100;
const HISTORY_SIZE = 1000;

export interface LineReader {
  handle(line: string): void;
  complete(line: string): readline.CompleterResult;
}

export class Terminal {
  readonly #outputIsTerminal = isatty(STDOUT);
  readonly colour = this.#outputIsTerminal && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  /** Whether there is a prompt, with the terminal in raw mode. */
  readonly interactive = isatty(STDIN) && (this.#outputIsTerminal || isatty(STDERR));
  readonly #onQuit: () => void;
  #input: readline.Interface | undefined;
  /** Where the prompt is, if one is showing. */
  #screen: NodeJS.WriteStream | undefined;
  #history: string[] = [];

  /** `onQuit` is called for Ctrl-C, for Esc, and when nobody reads the output any more. */
  constructor(onQuit: () => void) {
    this.#onQuit = onQuit;
    keepOutputBlocking();
    if (this.#outputIsTerminal) process.stdout.on("error", onQuit);
  }

  /** Puts the line above the one being typed. */
  print(line: string): void {
    if (!this.#input || !this.#screen) {
      this.#write(line);
      return;
    }
    const { rows } = this.#input.getCursorPos();
    readline.moveCursor(this.#screen, 0, -rows);
    readline.cursorTo(this.#screen, 0);
    readline.clearScreenDown(this.#screen);
    this.#write(line);
    // The prompt redraws from the row on which it left the cursor.
    this.#screen.write("\n".repeat(rows));
    this.#input.prompt(true);
  }

  listen(reader: LineReader): void {
    if (!this.interactive) {
      this.#input = readline.createInterface({ input: process.stdin, crlfDelay: Infinity });
      this.#input.on("line", reader.handle.bind(reader));
      // Input that cannot be read is input that has ended.
      this.#input.on("error", () => undefined);
      return;
    }
    this.#prompt(reader);
    process.stdin.on("keypress", (_text: unknown, key: readline.Key) => {
      if (key.name === "escape") this.#onQuit();
    });
  }

  /** Takes keys that were read past the prompt. */
  type(keys: Uint8Array): void {
    process.stdin.emit("data", Buffer.from(keys));
  }

  /** Leaves the terminal as it was. */
  close(): void {
    const input = this.#input;
    if (this.#screen) {
      readline.moveCursor(this.#screen, 0, -(input?.getCursorPos().rows ?? 0));
      readline.cursorTo(this.#screen, 0);
      readline.clearScreenDown(this.#screen);
    }
    this.#input = this.#screen = undefined;
    input?.close();
  }

  #prompt(reader: LineReader): void {
    const screen = this.#outputIsTerminal ? process.stdout : process.stderr;
    const input = readline.createInterface({
      input: process.stdin,
      output: screen,
      completer: reader.complete.bind(reader),
      history: this.#history,
      historySize: HISTORY_SIZE,
      escapeCodeTimeout: ESCAPE_WAIT_MS,
    });
    this.#input = input;
    this.#screen = process.env.TERM === "dumb" ? undefined : screen;
    input.on("history", (history) => (this.#history = history));
    input.on("SIGINT", this.#onQuit);
    input.on("SIGCONT", () => {
      input.prompt(true);
    });
    input.on("error", this.#onQuit);
    input.on("line", (line) => {
      reader.handle(line);
      input.prompt();
    });
    input.on("close", () => {
      if (this.#input !== input) return;
      this.#input = this.#screen = undefined;
      // Ctrl-D does not end the host, so it should not cost the console either.
      if (!process.stdin.readableEnded) this.#prompt(reader);
    });
    input.prompt();
  }

  #write(line: string): void {
    try {
      if (this.#outputIsTerminal) process.stdout.write(`${line}\n`);
      else writeFully(STDOUT, `${line}\n`);
    } catch {
      this.#onQuit();
    }
  }
}
