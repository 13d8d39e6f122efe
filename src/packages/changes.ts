// Add, update, remove and install: each stages its plugins, and all end in the same way.
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { type Catalog, CATALOG_PREFIX, readCatalog } from "./catalog.ts";
import { CatalogChange } from "./from-catalog.ts";
import { addPackage, installPackages, removePackage, updatePackages } from "./from-npm.ts";
import { isSamePackage, type SharedPlugin, titleOf, writeLedger } from "./ledger.ts";
import { makePlan, type Plan } from "./plan.ts";
import { isSameTree } from "./trees.ts";
import { assertCompiles } from "./trial.ts";
import { stageRequirements } from "./venv.ts";
import type { Workspace } from "./workspace.ts";

const fromNpm = (all: readonly SharedPlugin[]): SharedPlugin[] =>
  all.filter((each) => !each.download);

function find({ before }: Workspace, name: string): SharedPlugin {
  const found =
    before.find(({ plugin }) => plugin.toLowerCase() === name.toLowerCase()) ??
    before.find((each) => each.package === name.replace(CATALOG_PREFIX, ""));
  if (found) return found;
  const known = before.map(({ plugin }) => plugin).join(", ") || "none";
  throw new Refusal(`"${name}" was not added by plugbus add; those that were: ${known}`);
}

async function catalogOf({ folder, dialogue }: Workspace): Promise<Catalog> {
  const catalog = await readCatalog(folder, dialogue.signal);
  if (!catalog) throw new Refusal("plugins.ini has no catalog under [HOST]");
  return catalog;
}

/** A question that nobody answers must not outlast an abort. */
async function unlessAborted<Result>(
  answer: Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  signal?.throwIfAborted();
  let stop = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    stop = () => {
      reject(signal?.reason as Error);
    };
  });
  signal?.addEventListener("abort", stop);
  return Promise.race([answer, aborted]).finally(() => signal?.removeEventListener("abort", stop));
}

/** Before the swap. Undefined for a plugin that stays as it is. */
async function outcomeFor(
  plugin: SharedPlugin,
  workspace: Workspace,
  plan: Plan,
): Promise<string | undefined> {
  const old = workspace.before.find((each) => isSamePackage(each, plugin));
  if (!old) return `added ${titleOf(plugin)}`;
  if (old.version !== plugin.version) return `updated ${titleOf(plugin)}, from ${old.version}`;
  const place = path.join(workspace.folder.plugins, plugin.reference);
  const hasOtherFiles = plugin.download
    ? workspace.moves.some(({ to }) => to === place)
    : workspace.hasPackages && !(await isSameTree(workspace.staged(plugin.reference), place));
  const isOffered = plan.offers.some((offer) => offer.plugin === plugin.plugin);
  return hasOtherFiles || isOffered ? `installed ${titleOf(plugin)}` : undefined;
}

interface Manner {
  /** The plugin that the user has asked for, which is shown even if nothing about it is new. */
  readonly offered?: SharedPlugin;
  readonly withPython?: boolean;
  /** Then files of a version that was added before are put in place without being compiled. */
  readonly isRestoring?: boolean;
}

/** Checks, asks, and swaps. Returns a line for each plugin that has changed. */
async function conclude(
  workspace: Workspace,
  after: readonly SharedPlugin[],
  { offered, withPython = true, isRestoring = false }: Manner = {},
): Promise<string[]> {
  const { folder, before, dialogue } = workspace;
  const plan = makePlan(folder, before, after, offered);
  if (plan.asksForMore && !(await unlessAborted(dialogue.confirm(plan.offers), dialogue.signal))) {
    throw new Refusal("it was not agreed to");
  }
  if (withPython || plan.asksForMore) await stageRequirements(workspace, after, plan.host.python);
  writeLedger(workspace.stage, plan.ledger);
  const outcomes = await Promise.all(after.map((plugin) => outcomeFor(plugin, workspace, plan)));
  const changed = after.filter((_, index) => outcomes[index] !== undefined);
  const newVersions = after.filter((_, index) => outcomes[index]?.startsWith("updated"));
  await assertCompiles(workspace, plan, isRestoring ? newVersions : changed, newVersions);
  await workspace.commit({ read: plan.read, bytes: plan.ini });
  const removals = plan.removed.map((each) => `removed ${titleOf(each)}, and its settings`);
  return [...outcomes.filter((line) => line !== undefined), ...removals];
}

/** A bare name is the catalogue's if that has it. */
async function catalogFor(workspace: Workspace, spec: string): Promise<Catalog | undefined> {
  if (spec.startsWith(CATALOG_PREFIX)) return catalogOf(workspace);
  if (!/^\w[\w-]*$/.test(spec)) return undefined;
  const catalog = await readCatalog(workspace.folder, workspace.dialogue.signal).catch(
    (error: unknown) => {
      // Going on would quietly take a namesake from npm.
      if (!(error instanceof Refusal)) throw error;
      throw new Refusal(`${error.message}; for the npm package, add ${spec}@latest`);
    },
  );
  return catalog?.entries.some(({ id }) => id === spec) ? catalog : undefined;
}

export async function add(workspace: Workspace, spec: string): Promise<string[]> {
  if (/^\s*(-|$)|\p{Cc}/u.test(spec)) throw new Refusal(`"${spec}" is no package, path or URL`);
  const catalog = await catalogFor(workspace, spec);
  const files = new CatalogChange(workspace);
  if (!catalog) {
    const { plugins, added } = await addPackage(workspace, spec);
    return conclude(workspace, [...plugins, ...files.finish()], { offered: added });
  }
  const [, id = "", version] = /^([^@]*)(?:@(.*))?$/.exec(spec.replace(CATALOG_PREFIX, "")) ?? [];
  const offered = await files.add(catalog, id, version);
  return conclude(workspace, [...fromNpm(workspace.before), ...files.finish()], { offered });
}

export async function update(workspace: Workspace, name: string | undefined): Promise<string[]> {
  const { before } = workspace;
  if (before.length === 0 && name === undefined) return ["no plugin has been added"];
  const chosen = name === undefined ? before : [find(workspace, name)];
  // One that came along is inside the package that brought it, and is renewed with that.
  const brings = (outer: SharedPlugin, inner: SharedPlugin): boolean =>
    outer === inner ||
    (!inner.isWanted && outer.needs.some((need) => brings(find(workspace, need), inner)));
  const packages = fromNpm(before)
    .filter((outer) => outer.isWanted && chosen.some((inner) => brings(outer, inner)))
    .map((each) => each.package);
  const plugins = packages[0] ? await updatePackages(workspace, packages) : fromNpm(before);

  const files = new CatalogChange(workspace);
  let catalog: Catalog | undefined;
  for (const plugin of chosen.filter((each) => each.download)) {
    await files.fetch((catalog ??= await catalogOf(workspace)), plugin.package);
  }
  const lines = await conclude(workspace, [...plugins, ...files.finish()]);
  return lines.length > 0 ? lines : [`${name ?? "everything"} is up to date`];
}

export async function remove(workspace: Workspace, name: string): Promise<string[]> {
  const plugin = find(workspace, name);
  const users = workspace.before.filter(({ needs }) => needs.includes(plugin.plugin));
  if (users.length > 0) {
    throw new Refusal(
      `${plugin.plugin} is needed by ${users.map((each) => each.plugin).join(", ")}`,
    );
  }
  const plugins = plugin.download
    ? fromNpm(workspace.before)
    : await removePackage(workspace, plugin.package);
  const files = new CatalogChange(workspace).finish(plugin);
  return conclude(workspace, [...plugins, ...files], { withPython: false, isRestoring: true });
}

export async function install(workspace: Workspace): Promise<string[]> {
  const plugins = await installPackages(workspace);
  if (workspace.before.length === 0 && !workspace.hasPackages) {
    return ["there is nothing to install"];
  }
  const files = new CatalogChange(workspace);
  let catalog: Catalog | undefined;
  for (const plugin of await files.missing()) {
    await files.restore((catalog ??= await catalogOf(workspace)), plugin);
  }
  const lines = await conclude(workspace, [...plugins, ...files.finish()], { isRestoring: true });
  return lines.length > 0 ? lines : ["every plugin is installed"];
}
