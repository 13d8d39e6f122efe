import type { Failure } from "../../src/errors.ts";
import { fengari, type State } from "./fengari.ts";
import { textAt, toBytes, toText } from "./text.ts";

const POSITION = /^(.+?\.lua):(\d+): (.*)$/is;
const OWN_POSITION = /^plugbus:\d+: /;
/** Lua cuts the front off a long file name. */
const CUT = "...";

/** The innermost line of a plugin's own files. Their chunk names start with `@`, ours with `=`. */
export function currentLocation(L: State): string | undefined {
  const { lua } = fengari();
  const frame = new lua.lua_Debug();
  for (let level = 0; lua.lua_getstack(L, level, frame); level++) {
    lua.lua_getinfo(L, toBytes("Sl"), frame);
    const source = toText(frame.source);
    if (source.startsWith("@")) return `${source.slice(1)}:${frame.currentline}`;
  }
  return undefined;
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

function errorText(L: State): string {
  const { lua, lauxlib } = fengari();
  const isText = (index: number): boolean =>
    [lua.LUA_TSTRING, lua.LUA_TNUMBER].includes(lua.lua_type(L, index));
  if (isText(1)) return textAt(L, 1);
  if (lauxlib.luaL_callmeta(L, 1, toBytes("__tostring")) && isText(-1)) return textAt(L, -1);
  return `the error is a ${toText(lauxlib.luaL_typename(L, 1))} value`;
}

/**
 * For a message handler: the error is its argument, and the failed calls are still on the stack.
 */
export function captureFailure(L: State): Failure {
  const here = currentLocation(L);
  const { message, location } = parseMessage(errorText(L), here?.replace(/:\d+$/, ""));
  fengari().lauxlib.luaL_traceback(L, L, null, 1);
  const trace = textAt(L, -1)
    .split("\n")
    .filter((line) => !line.startsWith("\tplugbus:"))
    .map((line) => line.replace(/^\t/, "  "));
  return { message, location: location ?? here, trace: trace.join("\n") };
}
