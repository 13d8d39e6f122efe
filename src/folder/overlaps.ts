// Keeps the own names of a plugin that is not trusted from covering another plugin's.
import { isWithin } from "./names.ts";
import type { Plugin } from "./plugin.ts";

function covers(outer: Plugin, inner: Plugin): boolean {
  const { trusted } = outer.entry.options;
  return !trusted && isWithin(inner.name.toLowerCase(), outer.name.toLowerCase());
}

/** Why it may not run beside those, if so. */
export function whyOverlaps(plugin: Plugin, others: readonly Plugin[]): string | undefined {
  const inner = others.find((other) => covers(plugin, other));
  const outer = inner ? plugin : others.find((other) => covers(other, plugin));
  if (!outer) return undefined;
  const covered = (inner ?? plugin).name;
  return `${outer.name} is not trusted, and its own names would cover those of ${covered}; list one of them under another name in [PLUGINS]`;
}

/**
 * The one that is not trusted gives way. But a plugin that loads only on request must not put out
 * another by being asked for, so until it runs it is the one to give way.
 */
export function rivalsOf(
  plugin: Plugin,
  all: readonly Plugin[],
  isOnRequest: (plugin: Plugin) => boolean,
): readonly Plugin[] {
  if (isOnRequest(plugin)) return all;
  return all.filter((other) => covers(plugin, other) && !isOnRequest(other));
}
