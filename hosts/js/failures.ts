// Turns what an isolate throws into an error with the plugin's file and line.
import querystring from "node:querystring";
import { messageOf, PluginError } from "../../src/adapter.ts";

/** The file name of our own modules inside the isolate starts with this. */
export const OWN_PREFIX = "plugbus:";

const BOUNDARY = "<isolated-vm boundary>";
const FRAME = /^\s+at /;
const PLUGIN_LINE = /(?:\(|at (?:async )?)((?:plugins|installed|\.\.)\/.+?:\d+):\d+\)?$/;
/** After these, only the plugin's own are shown. */
const FRAMES_SHOWN = 10;
const NOT_IN_SANDBOX =
  /^ReferenceError: (require|process|Buffer|window|document|Blob|FormData|Request|WebSocket|XMLHttpRequest|Event(Target)?|\w+ableStream) is not defined$/;
/** How isolated-vm marks the place of a syntax error. */
const COMPILE_PLACE = /^(.*) \[(.+:\d+):\d+\]$/s;

/** isolated-vm reads a file name as Latin-1, so the rest of Unicode travels as in a URL. */
export function escapeFileName(file: string): string {
  return file.replace(/\P{ASCII}+/gu, encodeURIComponent);
}

function restoreFileNames(text: string): string {
  return text.replace(/(%[89A-F][\dA-F])+/g, (escaped) => querystring.unescape(escaped));
}

/** Moves the places in a text from compiled code to its source. */
export type ToSource = (text: string) => string;

/** From a message, and a V8 stack that may go on into the host's frames. */
export function toPluginError(headline: string, stack: string, toSource: ToSource): PluginError {
  const frames = toSource(restoreFileNames(stack.split(BOUNDARY)[0] ?? ""))
    .split("\n")
    .filter((line) => FRAME.test(line) && !line.includes(OWN_PREFIX) && !line.endsWith("at ("));
  const location = frames.map((frame) => PLUGIN_LINE.exec(frame)?.[1]).find(Boolean);
  const message = NOT_IN_SANDBOX.test(headline)
    ? `${headline} (the sandbox has no such thing: it has ECMAScript, timers, api, fetch and a few more of the web's globals)`
    : headline;
  if (location === undefined) return new PluginError({ message });
  const shown = frames.filter((frame, index) => index < FRAMES_SHOWN || PLUGIN_LINE.test(frame));
  const trace = shown.slice(0, 2 * FRAMES_SHOWN).map((frame) => frame.trim());
  return new PluginError({ message, location, trace: trace.join("\n") });
}

/** From what isolated-vm threw. */
export function fromThrown(error: unknown, toSource: ToSource): PluginError {
  if (error instanceof PluginError) return error;
  if (!(error instanceof Error)) return new PluginError({ message: messageOf(error) });
  const [, message, location] = COMPILE_PLACE.exec(toSource(restoreFileNames(error.message))) ?? [];
  if (message === undefined) {
    return toPluginError(`${error.name}: ${error.message}`, error.stack ?? "", toSource);
  }
  return new PluginError({ message: `${error.name}: ${message}`, location });
}
