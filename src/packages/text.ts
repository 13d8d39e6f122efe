// Makes a stranger's text safe to show and to write down.
import { Refusal } from "../base/errors.ts";
import { escapeControls } from "../base/log-format.ts";
import { spell } from "./ini-edit.ts";

/** Besides the control characters: they break a line, or turn its text around. */
const LAYOUT_MARKS = /[\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const MAX_VALUE = 2000;

/** One line that a terminal shows as it is. */
export function printable(text: string): string {
  return escapeControls(text).replace(
    LAYOUT_MARKS,
    (mark) => `\\u${mark.charCodeAt(0).toString(16)}`,
  );
}

/** Refuses a value that plugins.ini would read as anything but this very text. */
export function assertPlainValue(what: string, value: string): void {
  if (printable(value) !== value || !value.isWellFormed()) {
    throw new Refusal(`${what} has a line break or a control character in it`);
  }
  if (/\$\{\s*env\s*:/i.test(value)) {
    throw new Refusal(`${what} would read an environment variable, which only you may write`);
  }
  if (value.length > MAX_VALUE) throw new Refusal(`${what} is over ${MAX_VALUE} characters long`);
  if (spell(value) === undefined) throw new Refusal(`${what} cannot be quoted for plugins.ini`);
}

/** Puts the subject before a refusal's reason. */
export function about<Result>(subject: string, attempt: () => Result): Result {
  try {
    return attempt();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new Refusal(`${subject}: ${error.message}`, { cause: error });
  }
}
