// Has pip install the plugins' requirements, into a staged copy of the host folder's venv.
import fs from "node:fs";
import path from "node:path";
import { candidates, inEnvironment } from "../../hosts/python/interpreter.ts";
import { Refusal } from "../base/errors.ts";
import { contains, list, stat } from "../base/files.ts";
import { lstat, realPath } from "./files.ts";
import type { SharedPlugin } from "./ledger.ts";
import { ProgramFailure, runProgram } from "./programs.ts";
import { inquiry, unmetIn } from "./requirements.ts";
import { copyTree } from "./trees.ts";
import type { Workspace } from "./workspace.ts";

const PIP_INSTALL = [
  // Or a pip.py in the package would run in place of pip.
  "-I",
  ...["-m", "pip", "install", "--only-binary=:all:"],
  ...["--no-input", "--no-user", "--disable-pip-version-check"],
];

/** With the first of the interpreters that exists. Returns what it printed. */
async function python(
  workspace: Workspace,
  interpreters: readonly string[],
  what: string,
  args: readonly string[],
  cwd = workspace.stage,
): Promise<string> {
  let failure = new Refusal(`Python is needed, and ${interpreters.join(" or ")} was not found`);
  for (const interpreter of interpreters) {
    // -B, since even a question would leave compiled files in the venv.
    const outcome = await runProgram([interpreter, "-B", ...args], { ...workspace.launch, cwd });
    if (outcome?.succeeded) return outcome.stdout;
    if (outcome) {
      failure = new ProgramFailure(
        `${what} failed`,
        (outcome.stderr || outcome.stdout).split(/\r?\n/),
      );
    }
  }
  throw failure;
}

async function unmet(
  workspace: Workspace,
  interpreters: readonly string[],
  plugins: readonly Pick<SharedPlugin, "requirements">[],
): Promise<string[]> {
  const lines = plugins.flatMap(({ requirements }) => requirements);
  return unmetIn(await python(workspace, interpreters, "asking Python", inquiry(lines)));
}

/** Its scripts have its path written into them. */
function relocate(staged: string, home: string): void {
  const scripts = path.dirname(inEnvironment(staged));
  const files = [
    path.join(staged, "pyvenv.cfg"),
    ...list(scripts).map((name) => path.join(scripts, name)),
  ];
  const from = Buffer.from(staged).toString("latin1");
  const to = Buffer.from(home).toString("latin1");
  for (const file of files.filter((each) => lstat(each)?.isFile())) {
    const text = fs.readFileSync(file, "latin1");
    if (text.includes(from)) {
      fs.writeFileSync(
        file,
        text.replaceAll(from, () => to),
        "latin1",
      );
    }
  }
}

/** Undefined if the option `python` names something that is not ours to change. */
function venvOf(root: string, configured = ".venv"): string | undefined {
  const given = path.resolve(root, configured.replaceAll("\\", "/"));
  const venv = [given, path.resolve(given, "../..")].find((each) =>
    stat(path.join(each, "pyvenv.cfg")),
  );
  if (venv === undefined) {
    return given === path.join(root, ".venv") && !lstat(given) ? given : undefined;
  }
  return venv !== root && contains(root, venv) ? venv : undefined;
}

async function stageVenv(workspace: Workspace, home: string, staged: string): Promise<void> {
  if (stat(home)) return copyTree(home, staged, workspace.dialogue.signal);
  // With the system's packages, which the folder's other plugins have had so far.
  const args = ["-m", "venv", "--system-site-packages", staged];
  await workspace.step("making a venv", () =>
    python(workspace, ["python3", "python"], "making a venv", args),
  );
}

/** `configured` is the host's option `python`. */
export async function stageRequirements(
  workspace: Workspace,
  all: readonly SharedPlugin[],
  configured: string | undefined,
): Promise<void> {
  const plugins = all.filter(({ requirements }) => requirements.length > 0);
  if (plugins.length === 0) return;
  const { root } = workspace.folder;
  const venv = venvOf(root, configured);
  if (venv === undefined) {
    const lacking = await unmet(workspace, candidates(root, configured), plugins);
    if (lacking.length === 0) return;
    throw new Refusal(
      `the host's Python is no venv in the host folder, so install these into it yourself: ${lacking.join(", ")}`,
    );
  }
  const active = process.env.VIRTUAL_ENV;
  if (configured === undefined && active && realPath(active) !== realPath(venv)) {
    workspace.notes.push(
      "another venv is active, and a host would use that; set python = .venv under [HOST]",
    );
  }
  if (stat(venv) && (await unmet(workspace, [inEnvironment(venv)], plugins)).length === 0) return;

  const [home, staged] = [realPath(venv), workspace.staged("venv", path.basename(venv))];
  await stageVenv(workspace, home, staged);
  const interpreter = [inEnvironment(staged)];
  for (const { plugin, reference, requirements } of plugins) {
    if ((await unmet(workspace, interpreter, [{ requirements }])).length === 0) continue;
    // The lines that were shown, and not the file, which pip might read otherwise.
    const file = workspace.staged("requirements.txt");
    fs.writeFileSync(file, `${requirements.join("\n")}\n`);
    const cwd = [workspace.stage, workspace.folder.plugins]
      .map((top) => path.join(top, reference))
      .find(stat);
    await workspace.step(`installing the requirements of ${plugin} with pip`, () =>
      python(workspace, interpreter, "pip install", [...PIP_INSTALL, "-r", file], cwd),
    );
  }
  const clashes = await unmet(workspace, interpreter, plugins);
  if (clashes.length > 0) {
    throw new Refusal(`the plugins' Python requirements cannot all be met: ${clashes.join(", ")}`);
  }
  relocate(staged, home);
  workspace.moves.push({ from: staged, to: home });
  workspace.notes.unshift(
    `installed the Python requirements into ${workspace.folder.display(venv)}`,
  );
}
