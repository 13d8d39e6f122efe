// Finds and runs the user's own npm.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { packageFile } from "../base/lazy.ts";
import { type Launch, type Outcome, ProgramFailure, runProgram } from "./programs.ts";

/** They win over the user's settings, which decide everything else. */
const FIXED = [
  "--ignore-scripts",
  "--global=false",
  "--dry-run=false",
  "--package-lock=true",
  "--package-lock-only=false",
  "--save=true",
  "--install-links=false",
  // Each plugin has its dependencies in its own folder, which is all that it reads without trust.
  "--install-strategy=shallow",
  "--no-audit",
  "--no-fund",
  "--no-update-notifier",
  "--no-color",
  "--loglevel=error",
];

/** On Windows `npm` is a batch file, which only a shell can run; so this runs what it would. */
export function npmCommand(
  platform: string = process.platform,
  searchPath = process.env.PATH ?? "",
): [string, ...string[]] {
  if (platform !== "win32") return ["npm"];
  const directories = searchPath.split(";").map((each) => each.replaceAll('"', ""));
  for (const directory of [...directories.filter(Boolean), path.dirname(process.execPath)]) {
    const script = path.join(directory, "node_modules/npm/bin/npm-cli.js");
    if (stat(script)) return [process.execPath, script];
    if (stat(path.join(directory, "npm.exe"))) return [path.join(directory, "npm.exe")];
  }
  return ["npm"];
}

function environment(): NodeJS.ProcessEnv {
  const guard = pathToFileURL(packageFile("dist/src/packages/no-scripts.js")).href;
  return {
    ...process.env,
    // Set if plugbus itself runs as an npm script. The guard would take git for a script then.
    npm_lifecycle_event: undefined,
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --import=${guard}`,
  };
}

/** In `launch.cwd` as the project. No operand can be taken for a flag. */
export async function tryNpm(
  command: readonly string[],
  operands: readonly string[],
  launch: Launch,
): Promise<Outcome> {
  const args = [...command, ...FIXED, `--prefix=${launch.cwd}`, "--", ...operands];
  const outcome = await runProgram([...npmCommand(), ...args], { ...launch, env: environment() });
  if (!outcome) throw new Refusal("npm was not found on PATH; it comes with Node");
  return outcome;
}

export async function npm(...request: Parameters<typeof tryNpm>): Promise<string> {
  const { succeeded, stdout, stderr } = await tryNpm(...request);
  if (succeeded) return stdout;
  const lines = stderr
    .split(/\r?\n/)
    .map((line) => line.replace(/^npm (error|ERR!) ?/, ""))
    .filter((line) => !/^(A complete log|syscall |errno |\w+$)/.test(line));
  if (stderr.includes("EINTEGRITY")) {
    lines.unshift("a package is not what the lock file says; if you have changed it, add it again");
  }
  // The cause comes first, and a page of usage may follow.
  throw new ProgramFailure(`npm ${request[0][0] ?? ""} failed`, lines.filter(Boolean).slice(0, 8));
}
