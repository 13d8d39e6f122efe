// The console's `stats`.
import type { Host } from "../host.ts";
import { MIB } from "../base/limits.ts";
import { table } from "../base/table.ts";

function milliseconds(time: number): string {
  return `${time.toFixed(time < 10 ? 2 : 0)} ms`;
}

/** What `stats` shows: the busiest plugin first. */
export function statsTable({ roster, lifecycle }: Host): string[] {
  const plugins = roster.plugins
    .filter(({ tried }) => tried)
    .sort((a, b) => b.stats.ownTime - a.stats.ownTime);
  const rows = plugins.map((plugin) => {
    const { calls, ownTime, slowest, errors } = plugin.stats;
    const bytes = lifecycle.memoryOf(plugin);
    return [
      plugin.name,
      String(calls),
      milliseconds(ownTime),
      slowest ? `${slowest.name} ${milliseconds(slowest.time)}` : "-",
      String(errors),
      bytes === undefined ? "-" : `${(bytes / MIB).toFixed(1)} MB`,
    ];
  });
  return table([["PLUGIN", "CALLS", "OWN TIME", "SLOWEST HANDLER", "ERRORS", "MEMORY"], ...rows]);
}
