// Finds the Python to use, and asks it what it is.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { packageFile, stat } from "../../src/adapter.ts";

const PROBE_TIMEOUT_MS = 15_000;
const ADVICE = "Install Python 3.9 or later, or set the option python in plugins.ini";

/** What probe.py prints. */
export interface Interpreter {
  readonly version: [number, number, number];
  readonly executable: string;
  /** Its shared libpython. */
  readonly library: string | null;
  readonly ctypes: boolean;
  /** Where its OpenSSL looks for certificates. Empty if it has none. */
  readonly certificates: readonly string[];
  /** Whether it opens files as UTF-8 by default. */
  readonly utf8: boolean;
  /** Where it finds modules. */
  readonly searchPath: readonly string[];
}

export function inEnvironment(directory: string): string {
  return path.join(directory, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
}

/** The commands to try, best first. */
export function candidates(root: string, configured: string | undefined): string[] {
  if (configured !== undefined) {
    const file = path.resolve(root, configured.replaceAll("\\", "/"));
    if (stat(file)?.isDirectory()) return [inEnvironment(file)];
    return [/[/\\]/.test(configured) || stat(file) ? file : configured];
  }
  const environment = [process.env.VIRTUAL_ENV, path.join(root, ".venv")].find(
    (directory) => directory && stat(directory)?.isDirectory(),
  );
  return environment ? [inEnvironment(path.resolve(environment))] : ["python3", "python"];
}

/** Returns the reason if the command is no working Python. */
export function probe(command: string, root: string): Interpreter | string {
  const { error, status, signal, stdout, stderr } = spawnSync(
    command,
    [packageFile("hosts/python/probe.py")],
    { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], timeout: PROBE_TIMEOUT_MS },
  );
  const code = error && "code" in error ? String(error.code) : undefined;
  if (code === "ENOENT") return `${command} was not found`;
  if (code === "ETIMEDOUT") {
    return `${command} did not answer in ${PROBE_TIMEOUT_MS / 1000} seconds`;
  }
  if (error) return `${command} cannot be run (${code ?? error.message})`;
  if (status !== 0) {
    const lastWords = stderr.trim().split("\n").slice(-3).join(" ");
    return `${command} ended with ${signal ?? `status ${String(status)}`}${lastWords && `: ${lastWords}`}`;
  }
  // sitecustomize and the like may print too.
  const answer = /^plugbus (\{.*\})\s*$/m.exec(stdout)?.[1];
  return answer === undefined
    ? `${command} is not a Python interpreter`
    : (JSON.parse(answer) as Interpreter);
}

function supported(interpreter: Interpreter): Interpreter | string {
  const { version, executable } = interpreter;
  const isTooOld = version[0] === 3 && version[1] < 9;
  return isTooOld ? `${executable} (Python ${version.join(".")}) is too old` : interpreter;
}

/** Throws an error that says what to install. */
export function findInterpreter(
  root: string,
  configured: string | undefined,
  ask = probe,
): Interpreter {
  const reasons = [];
  for (const command of candidates(root, configured)) {
    const answer = ask(command, root);
    const found = typeof answer === "string" ? answer : supported(answer);
    if (typeof found !== "string") return found;
    reasons.push(found);
  }
  throw new Error(`Python cannot start: ${[...new Set(reasons)].join("; ")}. ${ADVICE}`);
}
