// Tells which file a command for Python would run, without running it.
import fs, { readFileSync, realpathSync } from "node:fs";
import path from "node:path";
import { list, stat } from "../../src/adapter.ts";

/** A shim is a few lines. */
const LONGEST_SHIM = 4096;
const PYENV_SHIM = /^export PYENV_ROOT="(.+)"$[^]*^exec ".+" exec "\$program" "\$@"$/m;
const SYSTEM_HOOKS = [
  "/etc/pyenv.d",
  "/usr/etc/pyenv.d",
  "/usr/local/etc/pyenv.d",
  "/usr/lib/pyenv/hooks",
];

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return stat(file)?.isFile() ?? false;
  } catch {
    return false;
  }
}

function onPath(command: string, root: string): string | undefined {
  if (path.isAbsolute(command)) return command;
  // Windows has other places to look in, and other endings.
  if (process.platform === "win32") return undefined;
  return process.env.PATH?.split(path.delimiter)
    .map((folder) => path.resolve(root, folder, command))
    .find(isProgram);
}

function versionFileAbove(folder: string): string | undefined {
  const file = path.join(folder, ".python-version");
  if (stat(file)?.isFile()) return file;
  return path.dirname(folder) === folder ? undefined : versionFileAbove(path.dirname(folder));
}

/** A hook of pyenv may choose the version by anything at all. */
function hasVersionHooks(pyenv: string): boolean {
  const plugins = path.join(pyenv, "plugins");
  return [
    path.join(pyenv, "pyenv.d"),
    ...list(plugins).map((name) => path.join(plugins, name, "etc/pyenv.d")),
    ...SYSTEM_HOOKS,
  ].some((folder) => stat(path.join(folder, "version-name")));
}

/** Only where one installed version is named in full. The rest of its rules are left to pyenv. */
function chosenByPyenv(pyenv: string, command: string, root: string): string | undefined {
  const { PYENV_VERSION, PYENV_DIR, PYENV_HOOK_PATH, PWD = root } = process.env;
  if (PYENV_DIR || PYENV_HOOK_PATH || hasVersionHooks(pyenv)) return undefined;
  // A shell goes by PWD if that leads to its folder, even through links.
  const real = realpathSync(root);
  const folder = stat(PWD) && realpathSync(PWD) === real ? path.resolve(PWD) : real;
  const file = versionFileAbove(folder) ?? path.join(pyenv, "version");
  const version = [PYENV_VERSION].find(Boolean) ?? readFileSync(file, "utf8").trim();
  const chosen = path.join(pyenv, "versions", version, "bin", command);
  return /^\w[\w.-]*$/.test(version) && version !== "system" ? chosen : undefined;
}

function startOf(file: string): string {
  const bytes = Buffer.alloc(LONGEST_SHIM);
  const descriptor = fs.openSync(file, "r");
  try {
    return bytes.toString("utf8", 0, fs.readSync(descriptor, bytes));
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Undefined unless that is certain. `root` is the folder that the command runs in. */
export function fileBehind(command: string, root: string): string | undefined {
  try {
    const found = onPath(command, root);
    if (found === undefined) return undefined;
    const pyenv = PYENV_SHIM.exec(startOf(found))?.[1];
    const file = pyenv === undefined ? found : chosenByPyenv(pyenv, path.basename(found), root);
    // Any other script may run another Python each time.
    return file && isProgram(file) && !startOf(file).startsWith("#!") ? file : undefined;
  } catch {
    return undefined;
  }
}
