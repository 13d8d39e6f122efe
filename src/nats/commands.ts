// The commands that only a host with [HOST.nats] has.
import type { StoredMsg } from "@nats-io/jetstream";
import { Refusal } from "../base/errors.ts";
import { table } from "../base/table.ts";
import type { Arguments, Command } from "../control/command.ts";
import type { Item } from "../control/messages.ts";
import { causeOf } from "./causes.ts";
import type { FailedJob, JobFacts, NatsFacts } from "./facts.ts";
import type { FailedJobs } from "./failed-jobs.ts";
import type { Parts } from "./parts.ts";
import type { JetStream, Streams } from "./streams.ts";

const MOST_WAITING = 100;
const MOST_FAILED = 50;

const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? "" : "s"}`;

function showNats(facts: NatsFacts): Item {
  const { cluster, servers, server, problem, hosts, unsentEvents, unconfirmedJobs } = facts;
  const rows = hosts.map((host, index) => [
    index === 0 ? `${host.name} (this one)` : host.name,
    ...[host.plugins, host.running, host.done, host.failed].map(String),
    [...host.jobs, ...host.functions.map((name) => `${name}()`)].join(", "),
  ]);
  const lines = [
    `cluster ${cluster} at ${servers}: ${server ? `connected to ${server}` : "not connected"}`,
    ...(problem ? [problem] : []),
    ...(unsentEvents + unconfirmedJobs > 0
      ? [
          `${counted(unsentEvents, "event")} and ${counted(unconfirmedJobs, "job")} have yet to reach NATS`,
        ]
      : []),
    ...table([["host", "plugins", "jobs running", "done", "failed", "takes"], ...rows]),
  ];
  return { lines, value: facts };
}

function showJobs(facts: JobFacts): Item {
  const { waiting, waitingCount, failed, failedCount } = facts;
  const indented = (rows: string[][]): string[] => table(rows).map((line) => `  ${line}`);
  const advice = failedCount > 0 ? "; retry ID or retry all gives them new tries" : "";
  const lines = [
    `${waitingCount} waiting or being handled`,
    ...indented(waiting.map(({ name, count }) => [name, String(count)])),
    `${failedCount} set aside${advice}`,
    ...indented(failed.map(({ id, name, payload, error }) => [String(id), name, payload, error])),
    ...(failedCount > failed.length ? [`  and ${failedCount - failed.length} more`] : []),
  ];
  return { lines, value: facts };
}

export function natsCommands(
  { link, options }: Parts,
  streams: Streams,
  failedJobs: FailedJobs,
  facts: () => Promise<NatsFacts>,
): Command[] {
  function command(
    usage: string,
    summary: string,
    run: (args: Arguments) => Promise<Item>,
  ): Command {
    return {
      usage,
      summary,
      run(args, answer) {
        run(args).then(answer.end.bind(answer), (error: unknown) => {
          answer.fail(error instanceof Refusal ? error.message : `JetStream: ${causeOf(error)}`);
        });
      },
    };
  }

  function open(): Promise<JetStream> {
    if (options.jobs.length === 0) throw new Refusal("[HOST.nats] lists no jobs");
    if (!link.ready) throw new Refusal(link.obstacle);
    return streams.open();
  }

  async function jobs(): Promise<Item> {
    const jetStream = await open();
    const { name, subjects } = streams.jobs;
    const { streams: api } = jetStream.manager;
    const { state } = await api.info(name, { subjects_filter: subjects.all });
    const waiting = Object.entries(state.subjects ?? {})
      .map(([subject, count]) => ({ name: subjects.nameIn(subject) ?? subject, count }))
      .sort((a, b) => b.count - a.count)
      .slice(0, MOST_WAITING);
    const failed: FailedJob[] = [];
    for await (const message of failedJobs.all(jetStream)) {
      if (failed.push(failedJobs.describe(message)) === MOST_FAILED) break;
    }
    const failedCount = (await api.info(streams.failed.name)).state.messages;
    return showJobs({ waiting, waitingCount: state.messages, failed, failedCount });
  }

  async function* chosen(jetStream: JetStream, which: string): AsyncGenerator<StoredMsg> {
    if (which === "all") {
      yield* failedJobs.all(jetStream);
      return;
    }
    const message = /^[1-9]\d{0,14}$/.test(which) && (await failedJobs.find(jetStream, +which));
    if (!message) throw new Refusal(`no job that was set aside has the id "${which}"; see jobs`);
    yield message;
  }

  const each = (action: "retry" | "discard", said: string) => async (args: Arguments) => {
    const jetStream = await open();
    let count = 0;
    for await (const message of chosen(jetStream, args.name())) {
      await failedJobs[action](jetStream, message);
      count++;
    }
    return { lines: [`${counted(count, "job")} ${said}`], value: count };
  };

  return [
    command("nats", "show the connection and the other hosts", () => facts().then(showNats)),
    command("jobs", "show the jobs that wait, and those that were set aside", jobs),
    command("retry ID|all", "try jobs that were set aside again", each("retry", "queued again")),
    command("discard ID|all", "delete jobs that were set aside", each("discard", "discarded")),
  ];
}
