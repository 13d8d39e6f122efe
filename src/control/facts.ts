// What `list`, `stats` and `watch` tell programs about a plugin.
import type { Plugin } from "../folder/plugin.ts";
import { hasPrivateKeys, isIsolated } from "../folder/trust.ts";
import type { Host } from "../host.ts";
import { stateOf } from "../lifecycle/status.ts";
import type { PluginCost, PluginFacts } from "./messages.ts";

export function factsOf({ lifecycle }: Host, plugin: Plugin): PluginFacts {
  const { name, state, manifest, failure, outlook } = plugin;
  // After a bad edit, what runs may have other options than plugins.ini has.
  const { options, file } = lifecycle.runningVersion(plugin) ?? plugin.entry;
  const { trusted, group = "none" } = options;
  const sandboxed = file?.kind.sandboxed ?? false;
  const isolated = isIsolated(options) || file?.kind.hasOwnProcess === true;
  const listed = (patterns: readonly string[] | undefined): readonly string[] =>
    patterns ?? (trusted ? ["*"] : []);
  return {
    name,
    language: file?.kind.language ?? null,
    state: stateOf(plugin),
    manifest: manifest ?? null,
    failure: state === "failed" ? [failure, outlook].filter(Boolean).join("; ") : null,
    permissions: {
      trusted,
      sandboxed,
      hears: listed(options.hears),
      sends: listed(options.sends),
      calls: listed(options.calls),
      provides: listed(options.provides),
      net: sandboxed
        ? options.net.map(({ host, port }) => (port === undefined ? host : `${host}:${port}`))
        : ["*"],
      storage: hasPrivateKeys(options) ? "private" : "shared",
      isolation: isolated ? "process" : "none",
      group: sandboxed && isolated && group !== "none" ? group : null,
      manage: options.manage || !sandboxed,
    },
  };
}

export function costOf({ name, stats }: Plugin): PluginCost {
  const { calls, ownTime, slowest = null, errors, lastError = null } = stats;
  return { name, calls, ownTime, slowest, errors, lastError };
}
