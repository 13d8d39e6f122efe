// Loads a DLL, or finds out why not: Windows gives only a number.
import { readFileSync } from "node:fs";
import path from "node:path";
import type { LibraryHandle } from "koffi";
import { ffi, kernel32, stat } from "../../src/adapter.ts";
import { Pe } from "./pe.ts";

/** Its own DLLs are looked for beside it, and then as usual. */
const LOAD_WITH_ALTERED_SEARCH_PATH = 8;
const ERROR_MOD_NOT_FOUND = 126;
const ERROR_DLL_INIT_FAILED = 1114;
const ERRORS: Record<number, string> = {
  5: "access is denied",
  [ERROR_MOD_NOT_FOUND]: "a DLL that it needs was not found",
  127: "a DLL that it needs lacks a function",
  193: "it, or a DLL that it needs, is no valid DLL",
  225: "a virus scanner has blocked it",
  998: "it crashed while it was starting",
  [ERROR_DLL_INIT_FAILED]: "its DllMain or a constructor failed",
};
/** These names stand for parts of Windows, and are no files. */
const API_SET = /^(api|ext)-ms-/i;
const MINGW_RUNTIME = /^lib(stdc\+\+|gcc_s|winpthread|c\+\+|unwind)/i;

function explainMissing(library: string): string {
  const advice = MINGW_RUNTIME.test(library) ? "link with -static, or put it" : "put it";
  return `${library}, which was not found; ${advice} beside the plugin or on PATH`;
}

/** The first DLL that `dll` needs and cannot have, with the reason. */
function findFault(dll: Pe, folders: readonly string[], seen: Set<string>): string | undefined {
  for (const { library, names } of dll.imports()) {
    if (API_SET.test(library)) continue;
    const file = folders.map((folder) => path.join(folder, library)).find((each) => stat(each));
    if (file === undefined) return explainMissing(library);
    const needed = Pe.from(readFileSync(file));
    if (!needed?.isComplete()) return `${library}, and ${file} is incomplete or no DLL`;
    if (needed.architecture !== dll.architecture) {
      return `${library}, and ${file} is built for another architecture, ${needed.architecture}`;
    }
    const exported = needed.exports();
    const absent = names.find((name) => !exported.has(name));
    if (absent !== undefined) return `${library}, and ${file} does not export ${absent}`;
    if (seen.has(file) || path.dirname(file) === systemFolder()) continue;
    const fault = findFault(needed, folders, seen.add(file));
    if (fault !== undefined) return `${library}, which needs ${fault}`;
  }
  return undefined;
}

function systemFolder(): string {
  return path.join(process.env.SystemRoot ?? "C:\\Windows", "System32");
}

function explain(file: string, dll: Pe, code: number): string {
  const onPath = (process.env.PATH ?? "").split(path.delimiter);
  const folders = [path.dirname(file), systemFolder(), process.cwd(), ...onPath];
  const fault =
    code === ERROR_DLL_INIT_FAILED
      ? undefined
      : findFault(dll, [...folders, path.dirname(process.execPath)], new Set());
  if (fault !== undefined) return `it needs the shared library ${fault}`;
  return `the system cannot load it: ${ERRORS[code] ?? "Windows refuses it"} (error ${code})`;
}

/** koffi alone looks either beside the DLL or on PATH, never both, and loses the error's number. */
export function loadDll(file: string, dll: Pe | undefined): LibraryHandle {
  if (!dll) throw new Error("the system cannot load it: it is not a DLL");
  const lastError = kernel32().func("uint32_t __stdcall GetLastError()");
  const load = kernel32().func("void *__stdcall LoadLibraryExW(str16, void *, uint32_t)");
  let module = load(file, null, LOAD_WITH_ALTERED_SEARCH_PATH) as bigint | null;
  const code = lastError() as number;
  // This way also looks beside node.exe.
  if (code === ERROR_MOD_NOT_FOUND) module ??= load(file, null, 0) as bigint | null;
  if (module === null) throw new Error(explain(file, dll, code));
  const handle = ffi().load(file);
  kernel32().func("int __stdcall FreeLibrary(void *)")(module);
  return handle;
}
