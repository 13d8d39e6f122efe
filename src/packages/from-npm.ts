// The changes that npm makes in a stage. Each gives the plugins that are there afterwards.
import fs from "node:fs";
import { rm } from "node:fs/promises";
import { homedir } from "node:os";
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { lstat, realPath } from "./files.ts";
import { dependenciesIn, type SharedPlugin } from "./ledger.ts";
import { npm, tryNpm } from "./npm.ts";
import { isPackageName, survey } from "./survey.ts";
import { LOCK_FILES, type Workspace } from "./workspace.ts";

const LOCAL = /^(file:(?!\/\/)|\.|~[/\\]|[/\\]|[a-z]:[/\\])|^[^:]*\.(tgz|tar\.gz|tar)$/i;

function wantedPackages({ before }: Workspace): string[] {
  return before.filter((each) => each.isWanted && !each.download).map((each) => each.package);
}

/** npm runs elsewhere, so a path has to start from the working directory here. */
function localPath(spec: string): string | undefined {
  const isFolder = !spec.includes(":") && stat(path.join(spec, "package.json")) !== undefined;
  if (!LOCAL.test(spec) && !isFolder) return undefined;
  const file = path.resolve(spec.replace(/^file:/, "").replace(/^~(?=[/\\])/, homedir));
  if (!stat(file)) throw new Refusal(`${spec} does not exist`);
  if (stat(file)?.isDirectory() && !stat(path.join(file, "package.json"))) {
    throw new Refusal(`${spec} has no package.json`);
  }
  return realPath(file);
}

/** So that npm resolves them afresh, be they from a registry, from git or from a file. */
async function forget(workspace: Workspace, packages: readonly string[]): Promise<void> {
  const places = packages.filter(isPackageName).map((name) => `node_modules/${name}`);
  for (const place of places) await rm(workspace.staged(place), { recursive: true, force: true });
  for (const name of LOCK_FILES) {
    const file = workspace.staged(name);
    if (places.length === 0 || !stat(file)) continue;
    const lock = JSON.parse(fs.readFileSync(file, "utf8")) as { packages?: object };
    const kept = Object.entries(lock.packages ?? {}).filter(
      ([key]) => !places.some((place) => `${key}/`.startsWith(`${place}/`)),
    );
    const text = JSON.stringify({ ...lock, packages: Object.fromEntries(kept) }, undefined, 2);
    fs.writeFileSync(file, `${text}\n`);
  }
}

function pluginsOnStage(workspace: Workspace, wanted: readonly string[]): SharedPlugin[] {
  const { stage, folder, before } = workspace;
  // A linked folder that has gone stays as it is listed, or with two such neither could be removed.
  const isAway = (name: string): boolean => {
    const link = workspace.staged("node_modules", name);
    return lstat(link) !== undefined && !stat(link) && wantedPackages(workspace).includes(name);
  };
  const away = wanted.filter(isAway);
  workspace.notes.push(...away.map((name) => `${name} is a link to a folder that is gone`));
  return [
    ...survey(
      stage,
      wanted.filter((name) => !isAway(name)),
      folder.kinds,
    ),
    ...before.filter((each) => !each.download && away.includes(each.package)),
  ];
}

export async function addPackage(
  workspace: Workspace,
  spec: string,
): Promise<{ plugins: SharedPlugin[]; added: SharedPlugin | undefined }> {
  const { stage, launch } = workspace;
  const local = localPath(spec);
  const before = dependenciesIn(stage);
  const again = Object.keys(before).filter((name) => {
    const saved = before[name] ?? "";
    if (local === undefined) return saved === spec || `${spec}@`.startsWith(`${name}@`);
    return saved.startsWith("file:") && path.resolve(stage, saved.slice("file:".length)) === local;
  });
  await workspace.step(`fetching ${spec} with npm`, async () => {
    await workspace.takePackages();
    await forget(workspace, again);
    await npm(["install", "--save-prod"], [local === undefined ? spec : `file:${local}`], launch);
  });
  const changed = Object.entries(dependenciesIn(stage)).filter(([name, to]) => before[name] !== to);
  const name = again[0] ?? changed[0]?.[0];
  if (name === undefined) throw new Refusal(`${spec} is installed already; try plugbus update`);
  const plugins = pluginsOnStage(workspace, [...new Set([...wantedPackages(workspace), name])]);
  return { plugins, added: plugins.find((each) => each.package === name) };
}

/** An update stays within the range in package.json, which must not pass for the newest there is. */
async function noteNewer(workspace: Workspace, packages: readonly string[]): Promise<void> {
  const saved = dependenciesIn(workspace.stage);
  const ranged = packages.filter((name) => !/[:/]/.test(saved[name] ?? ":"));
  if (ranged.length === 0) return;
  const { stdout } = await tryNpm(["outdated", "--json"], ranged, workspace.launch);
  const report = JSON.parse(stdout || "{}") as Record<string, Record<string, string> | undefined>;
  for (const name of ranged) {
    const { current, latest } = report[name] ?? {};
    if (latest === undefined || latest === current) continue;
    workspace.notes.push(
      `${name} ${latest} is outside ${saved[name] ?? ""}; to take it: plugbus add ${name}@latest`,
    );
  }
}

export async function updatePackages(
  workspace: Workspace,
  packages: readonly string[],
): Promise<SharedPlugin[]> {
  const saved = dependenciesIn(workspace.stage);
  // A downloaded tarball is often deleted, which must not hold up the other updates.
  const gone = packages.filter((name) => {
    const file = /^file:(.+)/.exec(saved[name] ?? "")?.[1];
    return file !== undefined && !stat(path.resolve(realPath(workspace.folder.plugins), file));
  });
  workspace.notes.push(
    ...gone.map((name) => `${name} was left out, as ${saved[name] ?? ""} is gone`),
  );
  await workspace.step(`looking for new versions of ${packages.join(", ")}`, async () => {
    await workspace.takePackages();
    await forget(
      workspace,
      packages.filter((name) => !gone.includes(name)),
    );
    await npm(["install", "--prefer-online"], [], workspace.launch);
    await noteNewer(workspace, packages);
  });
  return pluginsOnStage(workspace, wantedPackages(workspace));
}

export async function removePackage(workspace: Workspace, name: string): Promise<SharedPlugin[]> {
  await workspace.step(`removing ${name} with npm`, async () => {
    await workspace.takePackages();
    await npm(["uninstall"], [name], workspace.launch);
  });
  return pluginsOnStage(
    workspace,
    wantedPackages(workspace).filter((each) => each !== name),
  );
}

export async function installPackages(workspace: Workspace): Promise<SharedPlugin[]> {
  if (!stat(workspace.staged("package-lock.json"))) {
    if (wantedPackages(workspace).length === 0) return [];
    throw new Refusal("plugins/package-lock.json is missing; plugbus update makes a new one");
  }
  await workspace.step("installing from the lock file with npm", async () => {
    await workspace.takePackages({ copy: false });
    await npm(["ci"], [], workspace.launch);
  });
  return survey(workspace.stage, wantedPackages(workspace), workspace.folder.kinds);
}
