import { spawnSync } from "node:child_process";
import path from "node:path";
import { stat } from "../../src/folder.ts";
import { packageFile } from "../../src/lazy.ts";

const PROBE_TIMEOUT_MS = 15_000;
const ADVICE = "Install Python 3.9 or later, or set python under [HOST] in plugins.ini";

/** What probe.py prints. */
interface Probe {
  readonly version: [number, number, number];
  readonly executable: string;
  readonly library: string | null;
  readonly ctypes: boolean;
}

export interface Interpreter {
  readonly executable: string;
  /** Its shared libpython. */
  readonly library: string;
}

function inEnvironment(directory: string): string {
  return path.join(directory, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
}

/** The commands to try, best first. */
function candidates(root: string, configured: string | undefined): string[] {
  if (configured !== undefined) {
    const file = path.resolve(root, configured.replaceAll("\\", "/"));
    if (stat(file)?.isDirectory()) return [inEnvironment(file)];
    return [/[/\\]/.test(configured) || stat(file) ? file : configured];
  }
  const environment = [process.env.VIRTUAL_ENV, path.join(root, ".venv")].find(
    (directory) => directory && stat(directory)?.isDirectory(),
  );
  return environment ? [inEnvironment(environment)] : ["python3", "python"];
}

/** Returns the reason if the command is no working Python. */
function probe(command: string, root: string): Probe | string {
  const { error, status, signal, stdout, stderr } = spawnSync(
    command,
    [packageFile("hosts/python/probe.py")],
    { cwd: root, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"], timeout: PROBE_TIMEOUT_MS },
  );
  const code = error && "code" in error ? String(error.code) : undefined;
  if (code === "ENOENT") return `${command} was not found`;
  if (code === "ETIMEDOUT")
    return `${command} did not answer in ${PROBE_TIMEOUT_MS / 1000} seconds`;
  if (error) return `${command} cannot be run (${code ?? error.message})`;
  if (status !== 0) {
    const lastWords = stderr.trim().split("\n").slice(-3).join(" ");
    return `${command} ended with ${signal ?? `status ${String(status)}`}${lastWords && `: ${lastWords}`}`;
  }
  // sitecustomize and the like may print too.
  const answer = /^plugbus (\{.*\})\s*$/m.exec(stdout)?.[1];
  return answer === undefined
    ? `${command} is not a Python interpreter`
    : (JSON.parse(answer) as Probe);
}

function embeddable({ version, executable, library, ctypes }: Probe): Interpreter | string {
  const [major, minor] = version;
  const name = `${executable} (Python ${version.join(".")})`;
  if (major < 3 || (major === 3 && minor < 9)) return `${name} is too old`;
  // It takes koffi's switch of stacks for an overflow: https://github.com/python/cpython/issues/139653
  if (version.join(".") === "3.14.0") return `${name} cannot be embedded, though 3.14.1 can`;
  if (!ctypes) return `${name} was built without ctypes`;
  if (library === null) {
    return `${name} has no shared libpython (Debian has it as libpython${major}.${minor}; a build from source needs --enable-shared)`;
  }
  return { executable, library };
}

/** Throws an error that says what to install. */
export function findInterpreter(root: string, configured: string | undefined): Interpreter {
  const reasons = [];
  for (const command of candidates(root, configured)) {
    const answer = probe(command, root);
    const found = typeof answer === "string" ? answer : embeddable(answer);
    if (typeof found !== "string") return found;
    reasons.push(found);
  }
  throw new Error(`Python cannot start: ${[...new Set(reasons)].join("; ")}. ${ADVICE}`);
}
