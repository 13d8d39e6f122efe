// What a plugin may do and what it has cost: in short for its row, and in full beneath that.
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { MIB } from "../../base/limits.ts";
import type { PluginCost } from "../../control/messages.ts";
import { duration, whole } from "./format.ts";
import { type Cost, type Plugin, SAMPLES } from "./history.ts";
import { Facts, Problem, useTask } from "./parts.tsx";
import { command } from "./requests.ts";

/** Milliseconds a second. Below it, noise would look like a mountain. */
const LOWEST_PEAK = 1;

export function CostChart({ times }: Pick<Cost, "times">): VNode {
  const peak = Math.max(0, ...times);
  const top = Math.max(peak, LOWEST_PEAK);
  const first = SAMPLES - times.length;
  const line = times.map((time, index) => `${first + index},${1 - time / top}`).join(" ");
  return (
    <svg
      class="chart"
      viewBox={`0 0 ${SAMPLES - 1} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label={`Own time in the last minute, at most ${duration(peak)} a second`}
    >
      <path class="floor" d={`M0 1H${SAMPLES - 1}`} />
      <polygon points={`${first},1 ${line} ${SAMPLES - 1},1`} />
      <polyline points={line} />
    </svg>
  );
}

export function Badges({ permissions }: Pick<Plugin, "permissions">): VNode {
  const { sandboxed, trusted, isolation, net, manage, storage } = permissions;
  const badges = [
    sandboxed ? "sandbox" : "full access",
    !trusted && "not trusted",
    isolation === "process" && "isolated",
    sandboxed && net.length > 0 && "network",
    sandboxed && manage && "manages",
    trusted && storage === "private" && "private keys",
  ];
  return (
    <span class="badges">
      {badges.filter(Boolean).map((badge) => (
        <span key={badge} class="badge">
          {badge}
        </span>
      ))}
    </span>
  );
}

function permissionsOf({ permissions }: Plugin): Record<string, string> {
  const { hears, sends, calls, provides, net, storage, isolation, group, manage } = permissions;
  const names = (patterns: readonly string[]): string =>
    patterns.includes("*") ? "anything" : ["its own names", ...patterns].join(", ");
  const apart = group === null ? "a process of its own" : `the process of group ${group}`;
  return {
    Hears: names(hears),
    Sends: names(sends),
    Calls: names(calls),
    Provides: names(provides),
    Network: net.includes("*") ? "anywhere" : net.join(", ") || "none",
    Storage: storage,
    "Runs in": isolation === "process" ? apart : "the host's process",
    "Loads others": manage ? "yes" : "no",
  };
}

export function PluginDetails({ plugin, cost }: { plugin: Plugin; cost: Cost }): VNode {
  const { name, state, manifest, calls, ownTime, slowest, errors } = plugin;
  const [memory, setMemory] = useState<number | null>(null);
  const task = useTask();
  // Not each second, since measuring it can take the host a while.
  useEffect(() => {
    task.run(async (isLatest) => {
      const all = (await command("stats")).value as (PluginCost & { memory: number | null })[];
      if (isLatest()) setMemory(all.find((each) => each.name === name)?.memory ?? null);
    });
  }, [state]);
  const totals = {
    ...(manifest && { Manifest: `${manifest.name} ${manifest.version}` }),
    "Calls in all": whole(calls),
    "Own time": duration(ownTime),
    ...(slowest && { Slowest: `${slowest.name}, ${duration(slowest.time)}` }),
    "Errors in handlers": whole(errors),
    ...(memory !== null && { Memory: `${(memory / MIB).toFixed(1)} MB when this was opened` }),
  };
  return (
    <div class="details">
      <Facts facts={permissionsOf(plugin)} />
      <Facts facts={totals} />
      <figure>
        <CostChart times={cost.times} />
        <figcaption>
          The last minute, at most {duration(Math.max(0, ...cost.times))} a second
        </figcaption>
      </figure>
      <Problem text={task.problem} />
    </div>
  );
}
