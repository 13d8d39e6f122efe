// Finds the plugins in what npm has installed: those that are wanted, and those they bring along.
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { stat } from "../base/files.ts";
import { isObject } from "../base/values.ts";
import type { PluginKind } from "../folder/kind.ts";
import { names } from "../folder/option-types.ts";
import { isPluginPackage, packageJsonIn } from "../folder/package-main.ts";
import type { SharedPlugin } from "./ledger.ts";
import { type Manifest, readManifest } from "./manifest.ts";
import { about } from "./text.ts";

const PACKAGE_NAME = /^(@[\w~-][\w.~-]*\/)?[\w~-][\w.~-]*$/;

interface Copy extends Manifest {
  readonly package: string;
  readonly reference: string;
  /** The packages of the plugins among its dependencies. */
  readonly brings: readonly string[];
}

export function isPackageName(name: string): boolean {
  return PACKAGE_NAME.test(name);
}

/** As Node looks for it. `from` is a package's reference, or empty. */
function resolve(top: string, from: string, name: string): string | undefined {
  const reference = path.posix.join(from, "node_modules", name);
  if (stat(path.join(top, reference, "package.json"))) return reference;
  if (from === "") return undefined;
  return resolve(top, from.slice(0, Math.max(0, from.lastIndexOf("/node_modules/"))), name);
}

function pluginsAmongDependencies(top: string, reference: string): Map<string, string> {
  const json = packageJsonIn(path.join(top, reference)) ?? {};
  const keys = (field: unknown): string[] => (isObject(field) ? Object.keys(field) : []);
  const optional = [...keys(json.optionalDependencies), ...keys(json.peerDependencies)];
  const found = new Map<string, string>();
  for (const name of [...keys(json.dependencies), ...optional]) {
    if (!isPackageName(name)) throw new Refusal(`"${name}" is no name for a dependency`);
    const place = resolve(top, reference, name);
    if (place === undefined && !optional.includes(name)) {
      throw new Refusal(`its dependency ${name} is missing; run npm install in its folder`);
    }
    if (place !== undefined && isPluginPackage(path.join(top, place))) found.set(name, place);
  }
  return found;
}

/** Numbers go by their value, and before words. A list goes before one that continues it. */
function compareParts(a: readonly string[], b: readonly string[]): number {
  const at = a.findIndex((part, index) => part !== b[index]);
  const [left, right] = [a[at], b[at]];
  if (left === undefined || right === undefined) return a.length - b.length;
  const [isLeftNumber, isRightNumber] = [/^\d+$/.test(left), /^\d+$/.test(right)];
  if (isLeftNumber && isRightNumber) return Number(left) - Number(right);
  if (isLeftNumber || isRightNumber) return isLeftNumber ? -1 : 1;
  return left < right ? -1 : 1;
}

function partsOf({ version }: Copy): { release: string[]; prerelease: string[] | undefined } {
  const [, release = "", prerelease] = /^([^+-]*)(?:-([^+]*))?/.exec(version) ?? [];
  return { release: release.split("."), prerelease: prerelease?.split(".") };
}

/** As npm orders them: 1.0.0-beta comes before 1.0.0, and what follows a "+" does not count. */
function compareVersions(a: Copy, b: Copy): number {
  const [left, right] = [partsOf(a), partsOf(b)];
  const byRelease = compareParts(left.release, right.release);
  if (byRelease !== 0) return byRelease;
  if (left.prerelease && right.prerelease) return compareParts(left.prerelease, right.prerelease);
  return Number(!left.prerelease) - Number(!right.prerelease);
}

/** A plugin runs once, however many copies npm has made: the user's own, or else the newest. */
function choose(copies: readonly Copy[], isWanted: boolean): Copy {
  const newest = copies.reduce((best, each) => (compareVersions(each, best) > 0 ? each : best));
  const own = copies.find((each) => each.reference === `node_modules/${each.package}`);
  const chosen = (isWanted ? own : undefined) ?? newest;
  const series = ({ version }: Copy): string | undefined => /^(0\.)?\d+/.exec(version)?.[0];
  const unserved = copies.find(
    (each) => series(each) !== series(chosen) || compareVersions(each, chosen) > 0,
  );
  if (!unserved) return chosen;
  throw new Refusal(
    `${chosen.package} is needed both as ${chosen.version} and as ${unserved.version}, and a plugin runs only once`,
  );
}

/** Each comes after those that it needs. `top` holds the node_modules. */
export function survey(
  top: string,
  wanted: readonly string[],
  kinds: readonly PluginKind[],
): SharedPlugin[] {
  const copies = new Map<string, Copy>();
  const read = (name: string, reference: string, chain: readonly string[]): void => {
    if (chain.includes(name)) {
      throw new Refusal(`plugins need each other in a circle: ${[...chain, name].join(" -> ")}`);
    }
    if (copies.has(reference)) return;
    const directory = path.join(top, reference);
    if (!stat(directory)) throw new Refusal(`${name} is missing, or is a link to nothing`);
    const manifest = about(name, () => readManifest(directory, kinds));
    const brings = about(name, () => pluginsAmongDependencies(top, reference));
    for (const [inner, place] of brings) read(inner, place, [...chain, name]);
    copies.set(reference, { ...manifest, package: name, reference, brings: [...brings.keys()] });
  };
  for (const name of wanted) read(name, `node_modules/${name}`, []);

  const plugins = new Map<string, SharedPlugin>();
  const take = (name: string): string => {
    const known = plugins.get(name);
    if (known) return known.plugin;
    const isWanted = wanted.includes(name);
    const { brings, ...copy } = choose(
      [...copies.values()].filter((each) => each.package === name),
      isWanted,
    );
    const needs = brings.map(take);
    const requires = [...new Set([...needs, ...(names.parse(copy.options.requires ?? "") ?? [])])];
    const options = { ...copy.options, ...(requires[0] && { requires: requires.join(", ") }) };
    plugins.set(name, { ...copy, isWanted, needs, options });
    return copy.plugin;
  };
  wanted.forEach(take);
  return [...plugins.values()];
}
