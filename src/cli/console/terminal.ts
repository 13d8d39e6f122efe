// Standard input and output: log lines going out, and lines coming in, typed or piped.
import readline from "node:readline";
import { isatty } from "node:tty";
import type { DebugConsole } from "../../adapter.ts";
import { hasFfi, ownSymbols } from "../../base/ffi.ts";
import { keepOutputBlocking, writeFully } from "../../base/log-format.ts";
import { lendKeys } from "../../scope/watchdog/watchdog.ts";
import { PipedLines, readTypedLine } from "./input.ts";

const STDIN = 0;
const STDOUT = 1;
const STDERR = 2;
/**
 * How long to wait before taking an escape byte for the Esc key and not the start of an arrow key.
 */
const ESCAPE_WAIT_MS = 100;
const HISTORY_SIZE = 1000;

/** Started with `&`. The system would stop the whole host as soon as it touched the terminal. */
function isInBackground(): boolean {
  if (process.platform === "win32" || !isatty(STDIN) || !hasFfi()) return false;
  const foreground = ownSymbols().func("int tcgetpgrp(int)")(STDIN) as number;
  return foreground > 0 && foreground !== ownSymbols().func("int getpgrp()")();
}

export interface LineReader {
  handle(line: string): void;
  /** Gives up the oldest line that it has yet to act on. */
  takeBack(): string | undefined;
  complete(line: string): readline.CompleterResult;
}

export class Terminal {
  readonly #outputIsTerminal = isatty(STDOUT);
  readonly colour = this.#outputIsTerminal && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  readonly #isInBackground = isInBackground();
  /** Whether there is a prompt, with the terminal in raw mode. */
  readonly interactive =
    !this.#isInBackground && isatty(STDIN) && (this.#outputIsTerminal || isatty(STDERR));
  readonly #onQuit: () => void;
  #input: readline.Interface | undefined;
  /** Where the prompt is, if one is showing. */
  #screen: NodeJS.WriteStream | undefined;
  #history: string[] = [];
  readonly #piped = new PipedLines();
  #reader: LineReader | undefined;
  /** Set while a debugger has the terminal, which is until the event loop turns again. */
  #loan: NodeJS.Immediate | undefined;

  /** `onQuit` is called for Ctrl-C, for Esc, and when nobody reads the output any more. */
  constructor(onQuit: () => void) {
    this.#onQuit = onQuit;
    keepOutputBlocking();
    if (this.#outputIsTerminal) process.stdout.on("error", onQuit);
  }

  /** Puts the line above the one being typed. */
  print(line: string): void {
    if (!this.#input || !this.#screen || this.#loan) {
      this.#write(line);
      return;
    }
    this.#hidePrompt();
    this.#write(line);
    this.#showPrompt();
  }

  listen(reader: LineReader): void {
    this.#reader = reader;
    if (this.#isInBackground) return;
    if (!this.interactive) {
      this.#piped.listen(reader.handle.bind(reader));
      return;
    }
    this.#endLoan();
    this.#prompt(reader);
    process.stdin.on("keypress", (_text: unknown, key: readline.Key) => {
      if (key.name === "escape") this.#onQuit();
    });
  }

  /** Takes keys that were read past the prompt. */
  type(keys: Uint8Array): void {
    process.stdin.emit("data", Buffer.from(keys));
  }

  /** With `sparesOutput`, it writes to standard output only where the prompt is. */
  forDebugger(sparesOutput: boolean): DebugConsole {
    const usesOutput = this.interactive ? this.#outputIsTerminal : !sparesOutput;
    const write = (text: string): void => {
      this.#lend();
      writeFully(usesOutput ? STDOUT : STDERR, text);
    };
    const readLine = (): string | undefined => {
      this.#lend();
      if (this.interactive) return readTypedLine();
      const line = this.#reader?.takeBack() ?? this.#piped.read();
      // In place of a terminal's echo, or the next line of the log would follow the prompt.
      write(`${line ?? ""}\n`);
      return line;
    };
    return { write, readLine };
  }

  /** Leaves the terminal as it was. */
  close(): void {
    const input = this.#input;
    if (!this.#loan) this.#hidePrompt();
    this.#input = this.#screen = undefined;
    input?.close();
    this.#piped.close();
  }

  #hidePrompt(): void {
    if (!this.#input || !this.#screen) return;
    readline.moveCursor(this.#screen, 0, -this.#input.getCursorPos().rows);
    readline.cursorTo(this.#screen, 0);
    readline.clearScreenDown(this.#screen);
  }

  #showPrompt(): void {
    // The prompt redraws from the row on which it left the cursor.
    this.#screen?.write("\n".repeat(this.#input?.getCursorPos().rows ?? 0));
    this.#input?.prompt(true);
  }

  /** Out of raw mode, the terminal itself echoes and edits, and Ctrl-C is a signal. */
  #lend(): void {
    if (!this.interactive || this.#loan) return;
    this.#loan = setImmediate(this.#endLoan.bind(this));
    lendKeys(true);
    this.#hidePrompt();
    if (this.#input) process.stdin.setRawMode(false);
  }

  #endLoan(): void {
    clearImmediate(this.#loan);
    this.#loan = undefined;
    if (this.#input) process.stdin.setRawMode(true);
    lendKeys(false);
    this.#showPrompt();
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
      if (!this.#loan) input.prompt();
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
