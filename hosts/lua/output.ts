// `print`, `io.write` and the operations that log.
import { ArgumentError, type Level } from "../../src/adapter.ts";
import { type Bridge, refusing } from "./bridge.ts";
import { describeType, type HostFunction, type LuaThread } from "./engine.ts";
import { show } from "./show.ts";
import { fromLatin1 } from "./text.ts";

/** Output without line breaks goes out in pieces of about this size. */
const LONGEST_LINE = 65_536;
/** The first bytes of a character in UTF-8, without its last. */
const BEGUN_CHARACTER = /([\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;

/** Has one character for each byte, since a script may write a character in parts. */
class Stream {
  #unfinished = "";

  constructor(readonly level: Level) {}

  /** Returns the lines that are now whole, if there are any. */
  add(bytes: Uint8Array): string | undefined {
    const added = fromLatin1(bytes);
    const end = added.lastIndexOf("\n");
    this.#unfinished += end < 0 ? added : added.slice(0, end);
    if (end < 0) return this.#unfinished.length > LONGEST_LINE ? this.#takePiece() : undefined;
    const lines = this.take().replace(/\r$/, "");
    this.#unfinished = added.slice(end + 1);
    return this.#unfinished.length > LONGEST_LINE ? `${lines}\n${this.#takePiece()}` : lines;
  }

  peek(): string {
    return this.#unfinished && Buffer.from(this.#unfinished, "latin1").toString();
  }

  take(): string {
    const text = this.peek();
    this.#unfinished = "";
    return text;
  }

  #takePiece(): string {
    const begun = BEGUN_CHARACTER.exec(this.#unfinished.slice(-3))?.[0] ?? "";
    this.#unfinished = this.#unfinished.slice(0, this.#unfinished.length - begun.length);
    const piece = this.take();
    this.#unfinished = begun;
    return piece;
  }
}

function joined(
  L: LuaThread,
  first: number,
  separator: string,
  text: (index: number) => string,
): string {
  const parts = [];
  for (let index = first; index <= L.top(); index++) parts.push(text(index));
  return parts.join(separator);
}

export class LuaOutput {
  readonly #stdout = new Stream("INFO");
  readonly #stderr = new Stream("WARN");

  constructor(private readonly bridge: Bridge) {}

  /** Without a level, that is its first argument. */
  logger(level: string | undefined): HostFunction {
    const { bridge } = this;
    return refusing((L) => {
      if (!level && L.top() < 2) throw new ArgumentError("log: it takes a level and a message");
      const message = joined(L, level ? 1 : 2, " ", (index) => show(L, index, bridge));
      bridge.ask(L, "log", [level ?? bridge.data.read(L, 1), message]);
      bridge.limits.enforceIfLate(L);
      return 0;
    });
  }

  readonly print: HostFunction = (L) => {
    const line = joined(L, 1, "\t", (index) => {
      L.pushAsString(index);
      const text = L.toText(-1);
      L.setTop(-2);
      return text;
    });
    this.bridge.ask(L, "print", [this.#stdout.level, this.#stdout.take() + line]);
    this.bridge.limits.enforceIfLate(L);
    return 0;
  };

  /** Takes the name of a stream, and what to write. */
  readonly write = refusing((L) => {
    const stream = L.toText(1) === "stderr" ? this.#stderr : this.#stdout;
    for (let index = 2; index <= L.top(); index++) {
      const isText = L.type(index) === "string" || L.type(index) === "number";
      const bytes = isText ? L.toBytes(index) : this.bridge.data.bytes.view(L, index);
      if (!bytes) {
        throw new ArgumentError(
          `bad argument #${index - 1} to 'write' (string expected, got ${describeType(L, index)})`,
        );
      }
      const lines = stream.add(bytes);
      if (lines !== undefined) this.bridge.ask(L, "print", [stream.level, lines]);
    }
    this.bridge.limits.enforceIfLate(L);
    return 0;
  });

  /** By level. */
  heldBack(): Record<string, string> {
    return { [this.#stdout.level]: this.#stdout.peek(), [this.#stderr.level]: this.#stderr.peek() };
  }

  flush(): void {
    for (const stream of [this.#stdout, this.#stderr]) {
      const rest = stream.take();
      if (rest) this.bridge.scope.print(stream.level, rest);
    }
  }
}
