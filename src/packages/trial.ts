// Has `plugbus check` compile a new version on the stage, before it replaces one that works.
import fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { stat } from "../base/files.ts";
import { packageFile } from "../base/lazy.ts";
import type { SharedPlugin } from "./ledger.ts";
import type { Plan } from "./plan.ts";
import { ProgramFailure, runProgram } from "./programs.ts";
import type { Workspace } from "./workspace.ts";

/** To check the others is to run some of their code. */
const COMPILED_FROM_SOURCE = ["lua", "js", "java", "python"];

/** Only an error in a line of the package counts, since the rest of the folder is not on the stage. */
export async function assertCompiles(
  workspace: Workspace,
  plan: Plan,
  renewed: readonly SharedPlugin[],
): Promise<void> {
  const plugins = renewed.filter(
    ({ language, download }) =>
      !download &&
      COMPILED_FROM_SOURCE.includes(language) &&
      // The trial would find another Python.
      (language !== "python" || plan.host.python === undefined),
  );
  if (plugins.length === 0) return;
  const trial = fs.mkdtempSync(path.join(tmpdir(), "plugbus-trial-"));
  try {
    const venv = path.join(workspace.folder.root, ".venv");
    if (stat(venv)) fs.symlinkSync(venv, path.join(trial, ".venv"), "junction");
    fs.symlinkSync(workspace.stage, path.join(trial, "plugins"), "junction");
    fs.writeFileSync(path.join(trial, "plugins.ini"), plan.ini);
    const check = [packageFile("dist/src/cli/bin.js"), "check", trial];
    const outcome = await workspace.step("compiling the new version", () =>
      runProgram([process.execPath, ...check], workspace.launch),
    );
    const problems = (outcome?.stdout ?? "").split("\n").flatMap((line) => {
      const [, name, problem] =
        /^problem +(.+?): (plugins\/node_modules\/.+?:\d+: .*)/.exec(line) ?? [];
      return problem && plugins.some(({ plugin }) => plugin === name) ? [problem] : [];
    });
    if (problems.length > 0) throw new ProgramFailure("the new version does not compile", problems);
  } finally {
    fs.rmSync(trial, { recursive: true, force: true });
  }
}
