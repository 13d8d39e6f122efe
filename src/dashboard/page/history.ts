// The last minute of the host's snapshots: what each plugin has cost, and what has flowed.
import type { Flow, Snapshot } from "../../control/messages.ts";

export const SAMPLES = 60;
/** The figures are the mean of this many, so that they can be read. */
const RECENT = 5;

export type Plugin = Snapshot["plugins"][number];

/** Each for a second. */
export interface Cost {
  /** Milliseconds, the oldest first. */
  readonly times: readonly number[];
  readonly time: number;
  readonly calls: number;
}

/** Its `count` is that of the whole minute. */
export interface Stream extends Flow {
  /** Recently, for a second. */
  readonly rate: number;
}

interface Sample {
  readonly seconds: number;
  readonly spent: ReadonlyMap<string, { readonly time: number; readonly calls: number }>;
  readonly flows: ReadonlyMap<string, Flow>;
}

export function sum<Each>(all: readonly Each[], amountOf: (each: Each) => number): number {
  return all.reduce((total, each) => total + amountOf(each), 0);
}

export function keyOf({ kind, from, name, to }: Flow): string {
  return JSON.stringify([kind, from, name, to]);
}

/** Of one connection, since another host counts from zero. */
export class History {
  plugins: readonly Plugin[] = [];
  streams: readonly Stream[] = [];
  #samples: Sample[] = [];
  #hasBegun = false;

  add({ period, plugins, flows }: Snapshot): void {
    const before = new Map(this.plugins.map((plugin) => [plugin.name, plugin]));
    this.plugins = plugins;
    // The first has totals since the host's start, and no period.
    if (!this.#hasBegun) {
      this.#hasBegun = true;
      return;
    }
    const spent = plugins.map(({ name, ownTime, calls }) => {
      const old = before.get(name);
      // One that was taken out and added again counts from zero too.
      const base = old && old.calls <= calls && old.ownTime <= ownTime ? old : undefined;
      const cost = { time: ownTime - (base?.ownTime ?? 0), calls: calls - (base?.calls ?? 0) };
      return [name, cost] as const;
    });
    const sample = {
      seconds: period / 1000,
      spent: new Map(spent),
      flows: new Map(flows.map((flow) => [keyOf(flow), flow])),
    };
    this.#samples = [...this.#samples, sample].slice(-SAMPLES);
    this.streams = this.#joinFlows();
  }

  /** The answer to a command is newer than the last snapshot. */
  amend(facts: Pick<Plugin, "name">): void {
    this.plugins = this.plugins.map((old) =>
      old.name === facts.name ? { ...old, ...facts } : old,
    );
  }

  costOf(name: string): Cost {
    const timeIn = ({ spent }: Sample): number => spent.get(name)?.time ?? 0;
    return {
      times: this.#samples.map((sample) => timeIn(sample) / sample.seconds),
      time: this.#rateOf(timeIn),
      calls: this.#rateOf(({ spent }) => spent.get(name)?.calls ?? 0),
    };
  }

  #rateOf(amountIn: (sample: Sample) => number): number {
    const recent = this.#samples.slice(-RECENT);
    return recent.length === 0 ? 0 : sum(recent, amountIn) / sum(recent, ({ seconds }) => seconds);
  }

  #joinFlows(): Stream[] {
    const totals = new Map<string, Flow>();
    for (const { flows } of this.#samples) {
      for (const [key, flow] of flows) {
        totals.set(key, { ...flow, count: flow.count + (totals.get(key)?.count ?? 0) });
      }
    }
    return [...totals].map(([key, flow]) => ({
      ...flow,
      rate: this.#rateOf(({ flows }) => flows.get(key)?.count ?? 0),
    }));
  }
}
