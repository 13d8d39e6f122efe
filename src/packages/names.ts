// What a new plugin may be called, and whether another plugin has that name.
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import type { HostFolder } from "../folder/host-folder.ts";
import { findOverlap, stemOf } from "../folder/names.ts";
import { type Config, RESERVED_SECTIONS } from "../folder/plugins-ini.ts";
import type { SharedPlugin } from "./ledger.ts";

const RESERVED_NAMES = [
  ...RESERVED_SECTIONS,
  ...["PLUGIN", "API", "CONSOLE", "PYTHON", "LUA", "JS"],
];
/** Those by which `caller()` and the host's folders go. */
const RESERVED_FOR_PACKAGES = ["PROGRAM", "JAVA", "TS", "NATIVE", "COMMAND"];

export function whyUnusable(name: string): string | undefined {
  if (!/^[a-z][\w-]*$/i.test(name)) {
    return "A name starts with a letter, and has only letters, digits, _ and -.";
  }
  return RESERVED_NAMES.includes(name.toUpperCase())
    ? "That name means something else to the host."
    : undefined;
}

export function assertPluginName(name: string): void {
  const reason =
    whyUnusable(name) ??
    (RESERVED_FOR_PACKAGES.includes(name.toUpperCase()) ? "That name is reserved." : undefined) ??
    (name.length > 64 ? "A name has at most 64 characters." : undefined);
  if (reason !== undefined) throw new Refusal(`a plugin cannot be called "${name}". ${reason}`);
}

interface Holder {
  readonly shown: string;
  readonly name: string;
  readonly stem: string;
}

function holdersIn(folder: HostFolder, config: Config, ours: readonly SharedPlugin[]): Holder[] {
  const isOurs = (reference: string): boolean => ours.some((each) => each.reference === reference);
  const listed = config.listings
    .filter(({ key, reference }) => !ours.some((each) => each.plugin === key && isOurs(reference)))
    .map(({ at, key, reference }) => ({
      shown: `${key} at ${at}`,
      name: key.toLowerCase(),
      stem: stemOf(reference),
    }));
  const found = folder.kinds
    .flatMap((kind) => (kind.scripts ? folder.discover(kind) : []))
    .filter(({ location }) => !isOurs(folder.display(location).replace(/^plugins\//, "")))
    .map(({ location }) => ({
      shown: folder.display(location),
      name: path.basename(location).toLowerCase(),
      stem: stemOf(location),
    }));
  return [...listed, ...found];
}

/**
 * Also by the stem of its path, or a newcomer would get another plugin's sections, or make them
 * ambiguous. `before` are the shared plugins so far, and `after` those to be.
 */
export function assertNameIsFree(
  plugin: SharedPlugin,
  folder: HostFolder,
  config: Config,
  { before, after }: Record<"before" | "after", readonly SharedPlugin[]>,
): void {
  const [name, stem] = [plugin.plugin.toLowerCase(), stemOf(plugin.reference)];
  for (const holder of holdersIn(folder, config, before)) {
    if (holder.stem === name || findOverlap(name, [holder.name]) !== undefined) {
      throw new Refusal(`the name ${plugin.plugin} is taken by ${holder.shown}`);
    }
    if (holder.stem === stem) {
      throw new Refusal(`the name ${stem}, by which its path goes, is taken by ${holder.shown}`);
    }
  }
  const twin = after.find((each) => each !== plugin && each.plugin.toLowerCase() === name);
  if (twin) throw new Refusal(`the name ${plugin.plugin} is taken by the package ${twin.package}`);
}
