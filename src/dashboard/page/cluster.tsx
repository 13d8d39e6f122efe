// The cluster: this host's connection to NATS, the hosts that answer there, and their jobs.
import type { VNode } from "preact";
import type { HostFacts, NatsFacts } from "../../nats/facts.ts";
import { clipped, counted, whole } from "./format.ts";
import { Jobs } from "./jobs.tsx";
import { Card, Empty, Facts, Problem } from "./parts.tsx";
import { usePolled } from "./polling.ts";

const LONGEST_NAME = 200;
const COUNTS = [
  ["plugins", "Plugins"],
  ["running", "Jobs running"],
  ["done", "Done"],
  ["failed", "Failed tries"],
  ["repeated", "Repeats"],
] as const;

function Connection({ facts }: { facts: NatsFacts }): VNode {
  const { cluster, servers, connected, server, problem, unsentEvents, unconfirmedJobs } = facts;
  const held = `${counted(unsentEvents, "event")} and ${counted(unconfirmedJobs, "job")}`;
  const details = {
    Cluster: cluster,
    Address: servers,
    Server: server ?? "none",
    "Yet to reach NATS": unsentEvents + unconfirmedJobs > 0 ? held : "nothing",
  };
  const state = (
    <span class="state" data-state={connected ? "running" : "failed"} role="status">
      {connected ? "Connected" : "NATS is away"}
    </span>
  );
  return (
    <Card title="Connection" tools={state}>
      <Problem text={problem ?? undefined} />
      <Facts class="connection" facts={details} />
    </Card>
  );
}

function HostRow({ host, isOwn }: { host: HostFacts; isOwn: boolean }): VNode {
  const takes = [...host.jobs, ...host.functions.map((name) => `${name}()`)];
  return (
    <tr aria-label={host.name}>
      <th scope="row">
        <bdi>{host.name}</bdi> {isOwn && <small>this one</small>}
      </th>
      <td class="takes">
        <div class="badges">
          {takes.map((name, index) => (
            <bdi key={index} class="badge">
              {clipped(name, LONGEST_NAME)}
            </bdi>
          ))}
          {takes.length === 0 && <small>no jobs or calls</small>}
        </div>
      </td>
      {COUNTS.map(([key, label]) => (
        <td key={key} class="count" data-title={label}>
          {whole(host[key])}
        </td>
      ))}
    </tr>
  );
}

function Hosts({ facts: { hosts, connected } }: { facts: NatsFacts }): VNode {
  return (
    <Card title="Hosts">
      <table class="hosts">
        <thead>
          <tr>
            <th>Host</th>
            <th>Takes</th>
            {COUNTS.map(([key, label]) => (
              <th key={key} class="count">
                {label}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {/* By place, since two hosts may have one name. */}
          {hosts.map((host, index) => (
            <HostRow key={index} host={host} isOwn={index === 0} />
          ))}
        </tbody>
      </table>
      <footer>
        {!connected && "The other hosts show when NATS is back. "}
        {connected && hosts.length === 1 && "No other host answers. "}
        Each host counts from its own start.
      </footer>
    </Card>
  );
}

export function ClusterView({ isLive }: { isLive: boolean }): VNode {
  const { facts, problem } = usePolled<NatsFacts>("nats", isLive);
  return (
    <div class="view cluster">
      <Problem text={isLive ? problem : undefined} />
      {facts ? (
        <>
          <Connection facts={facts} />
          <Hosts facts={facts} />
          <Jobs isLive={isLive} isConnected={facts.connected} />
        </>
      ) : (
        isLive && problem === undefined && <Empty>Asking the hosts…</Empty>
      )}
    </div>
  );
}
