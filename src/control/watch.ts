// `watch`: each second, the plugins and who has sent what to whom. The dashboard lives on it.
import { performance } from "node:perf_hooks";
import type { Kind, Observer, Passage } from "../bus/observers.ts";
import type { Host } from "../host.ts";
import type { Command } from "./command.ts";
import { costOf, factsOf } from "./facts.ts";
import type { Flow, Snapshot } from "./messages.ts";

const EVERY_MS = 1000;
/** In one period, since events may have ever new names. */
const MOST_NAMES = 500;

/** One name from one sender. It serves for all its passages, so that none allocates. */
class Tally implements Passage {
  passages = 0;
  readonly reached = new Map<string, { count: number }>();

  constructor(
    readonly kind: Kind,
    readonly from: string,
    readonly name: string | null,
  ) {}

  reach(plugin: string): void {
    const counter = this.reached.get(plugin);
    if (counter) counter.count++;
    else this.reached.set(plugin, { count: 1 });
  }

  end(): void {
    this.passages++;
  }

  get flows(): Flow[] {
    const { kind, from, name, passages } = this;
    if (this.reached.size === 0) return [{ kind, from, to: null, name, count: passages }];
    return [...this.reached].map(([to, { count }]) => ({ kind, from, to, name, count }));
  }
}

type Tallies = Partial<Record<Kind, Tally>>;

class Traffic {
  readonly #byName = new Map<string | null, Map<string, Tallies>>();

  readonly observe: Observer = (kind, from, given) => {
    let senders = this.#byName.get(given);
    const name = senders || this.#byName.size < MOST_NAMES ? given : null;
    senders ??= this.#byName.get(name);
    if (!senders) this.#byName.set(name, (senders = new Map<string, Tallies>()));
    let kinds = senders.get(from);
    if (!kinds) senders.set(from, (kinds = {}));
    return (kinds[kind] ??= new Tally(kind, from, name));
  };

  take(): Flow[] {
    const kinds = [...this.#byName.values()].flatMap((senders) => [...senders.values()]);
    this.#byName.clear();
    return kinds.flatMap((each) => Object.values(each)).flatMap(({ flows }) => flows);
  }
}

function describe({ kind, from, to, name, count }: Flow): string {
  return `${count} × ${kind} ${name ?? "(further names)"}: ${from} -> ${to ?? "(nobody)"}`;
}

export function watch(host: Host): Command {
  return {
    usage: "watch",
    summary: "follow who sends what to whom, each second",
    follow(_args, feed) {
      const traffic = new Traffic();
      let since = performance.now();
      const report = (): void => {
        if (!feed.hasRoom) return;
        const period = performance.now() - since;
        since += period;
        const plugins = host.roster.plugins.map((each) => ({
          ...factsOf(host, each),
          ...costOf(each),
        }));
        const value: Snapshot = { period, plugins, flows: traffic.take() };
        feed.push({ lines: value.flows.map(describe), value });
      };
      report();
      const timer = setInterval(report, EVERY_MS).unref();
      const undo = host.observers.add(traffic.observe);
      return () => {
        undo();
        clearInterval(timer);
      };
    },
  };
}
