// Turns Lua's errors into a message, a place and a trace.
import type { Failure } from "../../src/adapter.ts";
import type { SandboxScope } from "../shared/sandbox.ts";
import type { LuaThread, Position, Warn } from "./engine.ts";

const POSITION = /^(.+?\.lua):(\d+): (.*)$/is;
const OWN_POSITION = /^plugbus:\d+: /;
/** Lua cuts the front off a long file name. */
const CUT = "...";
/** Each level takes longer to look at than the last, and there may be a million. */
const DEEPEST = 200;

/** Only in a plugin's own files. Their chunk names start with `@`, ours with `=`. */
export function locationOf({ source, line }: Position): string | undefined {
  return source.startsWith("@") ? `${source.slice(1)}:${line}` : undefined;
}

/** The innermost line of a plugin's own files. */
function currentLocation(L: LuaThread): string | undefined {
  for (let level = 0, frame; level < DEEPEST && (frame = L.frame(level)); level++) {
    const location = locationOf(frame);
    if (location) return location;
  }
  return undefined;
}

function placeHere(L: LuaThread, message: string, location = currentLocation(L)): string {
  return location ? `${location}: ${message}` : message;
}

/** Raises an error as the plugin's own line would. */
export function raiseHere(L: LuaThread, message: string): never {
  L.pushText(placeHere(L, message));
  return L.raise();
}

/** Logs each warning once for each line that causes it: the running one, unless `blamed` knows. */
export function warnOnce(scope: SandboxScope, blamed: () => string | undefined): Warn {
  const given = new Set<string>();
  return (L, message) => {
    const text = placeHere(L, message, blamed());
    if (!given.has(text)) scope.log("WARN", text);
    given.add(text);
  };
}

/** Splits `file:line: message`. `file` is the whole name, for a message that has only its end. */
export function parseMessage(text: string, file: string | undefined): Failure {
  const [, shown, line, message] = POSITION.exec(text) ?? [];
  if (shown === undefined || message === undefined) {
    return { message: text.replace(OWN_POSITION, "") };
  }
  const isCut = shown.startsWith(CUT) && file?.endsWith(shown.slice(CUT.length));
  return { message, location: `${isCut && file ? file : shown}:${line ?? ""}` };
}

function errorText(L: LuaThread): string {
  const isText = (index: number): boolean => ["string", "number"].includes(L.type(index));
  if (isText(1)) return L.toText(1);
  if (L.callMetamethod(1, "__tostring") && isText(-1)) return L.toText(-1);
  return `the error is a ${L.type(1)} value`;
}

/** The error is the first argument on `L`, and the failed calls are on the stack of `failed`. */
export function captureFailure(L: LuaThread, failed = L): Failure {
  const here = currentLocation(failed);
  const { message, location } = parseMessage(errorText(L), here?.replace(/:\d+$/, ""));
  L.pushTraceback(failed);
  const trace = L.toText(-1)
    .split("\n")
    .filter((line) => !line.startsWith("\tplugbus:"))
    .map((line) => line.replace(/^\t/, "  "));
  return { message, location: location ?? here, trace: trace.join("\n") };
}
