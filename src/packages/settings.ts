// plugins.ini as the packages' commands see it. It needs none of the host's environment variables.
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import type { HostFolder } from "../folder/host-folder.ts";
import { findOverlap } from "../folder/names.ts";
import { readConfigText } from "../folder/ini-file.ts";
import { type Config, parseConfig } from "../folder/plugins-ini.ts";
import type { SharedPlugin } from "./ledger.ts";

export function readConfig(folder: HostFolder): Config {
  return parseConfig(readConfigText(folder), () => undefined);
}

/** The host knows a plugin by this too. */
export function stemOf(reference: string): string {
  return path.win32.parse(reference).name.toLowerCase();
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
