import { messageOf, PluginError } from "../../src/errors.ts";

/** The file name of our own modules inside the isolate starts with this. */
export const OWN_PREFIX = "plugbus:";

const BOUNDARY = "<isolated-vm boundary>";
const FRAME = /^\s+at /;
const PLUGIN_LINE = /(?:\(|at (?:async )?)(plugins\/.+?:\d+):\d+\)?$/;
/** How isolated-vm marks the place of a syntax error. */
const COMPILE_PLACE = /^(.*) \[(.+:\d+):\d+\]$/s;

/** From a message, and a V8 stack that may go on into the host's frames. */
export function toPluginError(headline: string, stack: string): PluginError {
  const frames = (stack.split(BOUNDARY)[0] ?? "")
    .split("\n")
    .filter((line) => FRAME.test(line) && !line.includes(OWN_PREFIX) && !line.endsWith("at ("));
  const location = frames.map((frame) => PLUGIN_LINE.exec(frame)?.[1]).find(Boolean);
  if (location === undefined) return new PluginError({ message: headline });
  const trace = frames.map((frame) => frame.trim()).join("\n");
  return new PluginError({ message: headline, location, trace });
}

/** From what isolated-vm threw. */
export function fromThrown(error: unknown): PluginError {
  if (error instanceof PluginError) return error;
  if (!(error instanceof Error)) return new PluginError({ message: messageOf(error) });
  const [, message, location] = COMPILE_PLACE.exec(error.message) ?? [];
  if (message === undefined)
    return toPluginError(`${error.name}: ${error.message}`, error.stack ?? "");
  return new PluginError({ message: `${error.name}: ${message}`, location });
}
