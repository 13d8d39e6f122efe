// What came from the environment, and how to keep it out of a text.
import { ConfigError } from "./errors.ts";

/** From this length on, a match is no accident, even inside a longer word. */
const DISTINCT_LENGTH = 8;
/** Below this length, a word of its own may well be an accident: a count, or a line number. */
const WORD_LENGTH = 4;
/** The host says these anyway. Hiding them would garble its lines, and so give them away. */
const OWN_WORDS = /^(true|false|none|null|default|process|host|plugins?|python|native|lua|js)$/;
const WORD_CHARACTER = /[\p{L}\p{N}_]/u;

interface Secret {
  /** What is shown in its place. */
  readonly spelling: string;
  readonly isName: boolean;
}

interface Span {
  readonly start: number;
  readonly end: number;
  readonly spelling: string;
}

function* positionsOf(part: string, text: string): Generator<number> {
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + 1)) yield at;
}

function isMeant(value: string, { isName }: Secret, before: string, after: string): boolean {
  if (value.length >= DISTINCT_LENGTH || (before === '"' && after === '"')) return true;
  if (OWN_WORDS.test(value) || (value.length < WORD_LENGTH && !isName)) return false;
  return !WORD_CHARACTER.test(before + after);
}

function* spansOf(value: string, secret: Secret, text: string): Generator<Span> {
  for (const start of positionsOf(value.slice(0, DISTINCT_LENGTH), text)) {
    let length = 0;
    while (length < value.length && text[start + length] === value[length]) length++;
    const end = start + length;
    // A message may quote only the start of a long value, and end there.
    const isFound =
      length === value.length
        ? isMeant(value, secret, text.charAt(start - 1), text.charAt(end))
        : /^(\.\.\.|\n|$)/.test(text.slice(end, end + 3));
    if (isFound) yield { start, end, spelling: secret.spelling };
  }
}

/** It forgets none, since a plugin may run on with a value that plugins.ini has lost. */
export class Secrets {
  readonly #byValue = new Map<string, Secret>();

  get isEmpty(): boolean {
    return this.#byValue.size === 0;
  }

  /** A name, such as that of a file, is hidden however short it is. */
  add(value: string, spelling: string, isName = false): void {
    if (value.trim() === "" || this.#byValue.get(value)?.isName) return;
    this.#byValue.set(value, { spelling, isName });
  }

  /** The text with `${env:NAME}` in place of each secret. Doing it twice changes nothing more. */
  hide(text: string): string {
    if (this.isEmpty) return text;
    const spans = [...this.#byValue].flatMap(([value, secret]) => [
      ...spansOf(value, secret, text),
    ]);
    for (const { 0: spelling, index } of text.matchAll(/\$\{env:\w+\}/g)) {
      spans.push({ start: index, end: index + spelling.length, spelling });
    }
    let shown = "";
    let done = 0;
    for (const span of spans.sort((a, b) => a.start - b.start || b.end - a.end)) {
      if (span.end <= done) continue;
      shown += text.slice(done, span.start) + span.spelling;
      done = span.end;
    }
    return shown + text.slice(done);
  }

  /** For a step of starting, whose ConfigError goes to the caller and not through the log. */
  hideInErrors<Result>(step: () => Result): Result {
    try {
      return step();
    } catch (error) {
      throw error instanceof ConfigError ? new ConfigError(this.hide(error.message)) : error;
    }
  }
}
