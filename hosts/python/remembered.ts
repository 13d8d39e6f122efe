// Remembers between starts what a Python has answered, for as long as it would answer the same.
import { readFileSync } from "node:fs";
import path from "node:path";
import { CacheEntry, packageFile, stat } from "../../src/adapter.ts";
import { type Interpreter, probe } from "./interpreter.ts";
import { fileBehind } from "./resolve.ts";

/** What pyenv, Python, its loader and its locale go by. */
const VARIABLES = /^(_*PY(THON|V?ENV)|(DY)?LD_|LC_|LANG|((LOC)?PATH|HOME|APPDATA)$)/i;
const MAY_BE_RELATIVE = /^(PYTHON(HOME|PATH|USERBASE)$|(DY)?LD_)/i;

interface Memory {
  readonly interpreter: Interpreter;
  readonly state: string;
}

/** An upgrade, a new venv in the old place, or a package more changes one of them. */
function filesOf({ executable, library, searchPath }: Interpreter): string[] {
  const venvs = ["../pyvenv.cfg", "../../pyvenv.cfg"].map((each) => path.join(executable, each));
  return [executable, library ?? "", ...venvs, ...searchPath];
}

function stateOf(interpreter: Interpreter): string {
  const states = filesOf(interpreter)
    .map(stat)
    .map((stats) => stats && [stats.dev, stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs]);
  return JSON.stringify(states);
}

/** What it lacks may be installed at any time, in places that we do not know. */
function isComplete({ library, ctypes, certificates }: Interpreter): boolean {
  return library !== null && ctypes && certificates.length > 0;
}

/** As `probe`, which takes as long as the start of a Python, and through pyenv four times that. */
export function recallOrProbe(command: string, root: string): Interpreter | string {
  const file = fileBehind(command, root);
  if (file === undefined) return probe(command, root);
  const variables = Object.entries(process.env).filter(([name]) => VARIABLES.test(name));
  const question = readFileSync(packageFile("hosts/python/probe.py"));
  const folder = variables.some(([name]) => MAY_BE_RELATIVE.test(name)) ? root : "";
  const entry = new CacheEntry("python", [command, file, folder, variables.sort()], question);
  const memory = JSON.parse(entry.read()?.toString() ?? "null") as Memory | null;
  if (memory && memory.state === stateOf(memory.interpreter)) return memory.interpreter;

  const began = Date.now();
  const interpreter = probe(command, root);
  // If Python names another executable, the file is a wrapper, which may choose anew each time.
  if (typeof interpreter === "string" || interpreter.executable !== file) return interpreter;
  const state = stateOf(interpreter);
  const hasChanged = filesOf(interpreter).some((each) => (stat(each)?.ctimeMs ?? 0) >= began);
  if (isComplete(interpreter) && !hasChanged) {
    entry.write(Buffer.from(JSON.stringify({ interpreter, state } satisfies Memory)));
  }
  return interpreter;
}
