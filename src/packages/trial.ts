// Has `plugbus check` compile the scripts on the stage before they are swapped in. None of them runs.
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { candidates } from "../../hosts/python/interpreter.ts";
import { packageFile } from "../base/lazy.ts";
import { IniFile } from "./ini-edit.ts";
import type { SharedPlugin } from "./ledger.ts";
import { optionOf } from "./listing.ts";
import type { Plan } from "./plan.ts";
import { ProgramFailure, runProgram } from "./programs.ts";
import type { Workspace } from "./workspace.ts";

/** To check the others is to run some of their code. */
const COMPILED_FROM_SOURCE = ["lua", "js", "java", "python"];
/** The options that decide whether and how a script compiles. */
const COMPILE_OPTIONS = ["enabled", "trusted", "engine", "encoding"];
/** With one of these, another program than the host's engine reads the script. */
const OWN_PROGRAM_OPTIONS = ["command", "python"];
/** What JS and Java say of a library that is not there, and that the user can still install. */
const MISSING_LIBRARY =
  /:\d+: (cannot import "[^."][^"]*": (?!it is a module of Node)|package \S+ does not exist)/;

/** Only these plugins, so that `check` loads no library and misses no variable of the others. */
function settingsFor(plugins: readonly SharedPlugin[], plan: Plan, root: string): Buffer {
  const [planned, ini] = [new IniFile(plan.ini), new IniFile(Buffer.alloc(0))];
  // By its full path, since the trial is in another folder. Several are names on PATH.
  const [python, ...others] = candidates(root, plan.host.python);
  if (python !== undefined && others.length === 0) ini.set("HOST", "python", python);
  for (const plugin of plugins) {
    if (OWN_PROGRAM_OPTIONS.some((option) => optionOf(planned, plugin, option))) continue;
    ini.set("PLUGINS", plugin.plugin, plugin.reference);
    for (const option of COMPILE_OPTIONS) {
      const value = optionOf(planned, plugin, option) ?? planned.get("HOST", option);
      if (value !== undefined) ini.set(plugin.plugin, option, value);
    }
  }
  return ini.bytes;
}

/** What `check` prints for a folder with these settings, and the stage as its plugins/. */
async function checkStage(workspace: Workspace, settings: Buffer): Promise<string> {
  const trial = fs.mkdtempSync(path.join(tmpdir(), "plugbus-trial-"));
  try {
    fs.symlinkSync(workspace.stage, path.join(trial, "plugins"), "junction");
    fs.writeFileSync(path.join(trial, "plugins.ini"), settings);
    const check = [packageFile("dist/src/cli/bin.js"), "check", trial];
    return (await runProgram([process.execPath, ...check], workspace.launch))?.stdout ?? "";
  } finally {
    fs.rmSync(trial, { recursive: true, force: true });
  }
}

/**
 * Only an error in a line of a script counts, since the rest of the folder is not on the stage. A
 * missing library counts only for those in `newVersions`, which would replace one that works.
 */
export async function assertCompiles(
  workspace: Workspace,
  plan: Plan,
  changed: readonly SharedPlugin[],
  newVersions: readonly SharedPlugin[],
): Promise<void> {
  const plugins = changed.filter(({ language }) => COMPILED_FROM_SOURCE.includes(language));
  if (plugins.length === 0) return;
  const isUpdate = plugins.every((each) => newVersions.includes(each));
  const what = isUpdate ? "the new version" : plugins.map(({ plugin }) => plugin).join(", ");
  const output = await workspace.step(`compiling ${what}`, () =>
    checkStage(workspace, settingsFor(plugins, plan, workspace.folder.root)),
  );
  const problems = [];
  for (const line of output.split("\n")) {
    const [, name, problem] = /^problem +(.+?): (plugins\/.+?:\d+: .*)/.exec(line) ?? [];
    const plugin = plugins.find((each) => each.plugin === name);
    if (!plugin || problem === undefined) continue;
    if (newVersions.includes(plugin) || !MISSING_LIBRARY.test(problem)) problems.push(problem);
    else workspace.notes.push(`${plugin.plugin} may lack a library: ${problem}`);
  }
  if (problems.length === 0) return;
  throw new ProgramFailure(`${isUpdate ? what : "a script"} does not compile`, problems);
}
