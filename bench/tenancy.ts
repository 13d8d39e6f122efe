// Fifty plugins that are not trusted, each in a process, one of which makes trouble on request.
import { readdir, readFile } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Host } from "../src/embed/index.ts";
import { startHost } from "./workshop.ts";

export const TROUBLES = ["hangs", "hoards", "crashes", "floods"] as const;
export type Trouble = (typeof TROUBLES)[number];

const OTHERS = 49;
/** The others must fit on the cores that the troublemaker leaves, even when the machine is slow. */
const CALLS_A_SECOND = 500;
const PROVOKE_EVERY_MS = 100;

const ANSWERERS = {
  js: (name: string) => `api.provide("${name}.next", (n) => n + 1);`,
  lua: (name: string) => `api.provide("${name}.next", function(n) return n + 1 end)`,
};
const TROUBLEMAKER = `
  const hoard = [];
  api.on("bad.hangs", () => (7n ** (10n ** 8n)).toString());
  api.on("bad.hoards", () => { for (;;) hoard.push(new Array(1e6).fill(1)); });
  api.on("bad.floods", () => {
    for (;;) { api.send("bad.noise", "x".repeat(1000)); api.info("noise"); api.store("k", api.now()); }
  });
  api.on("bad.noise", () => {});`;

/** The ids of this process's children. Reading all of /proc would itself delay the calls. */
export async function children(): Promise<number[]> {
  const threads = await readdir("/proc/self/task");
  const lists = await Promise.all(
    // A thread may have ended meanwhile.
    threads.map((id) => readFile(`/proc/self/task/${id}/children`, "utf8").catch(() => "")),
  );
  return lists.flatMap((list) => list.match(/\d+/g) ?? []).map(Number);
}

function kill(id: number): void {
  try {
    process.kill(id, "SIGKILL");
  } catch {
    // It was on its way out.
  }
}

export interface Spell {
  /** Milliseconds, each from when the call was due, so that a stall of the host counts in full. */
  readonly waits: number[];
  /** Calls that failed, or gave another's result. */
  readonly lost: number;
  /** How often the troublemaker was stopped, or had events or lines dropped. */
  readonly upsets: number;
}

export class Tenancy {
  readonly host: Host;
  #upsets = 0;
  #innocent: number[] = [];

  private constructor(private readonly callEveryMs: number) {
    const log = ({ message }: { message: string }): void => {
      if (/^bad(: dropped| was stopped)/.test(message)) this.#upsets++;
    };
    this.host = startHost({}, { log, settings: { trusted: false } });
  }

  static async start(callsASecond = CALLS_A_SECOND): Promise<Tenancy> {
    const tenancy = new Tenancy(1000 / callsASecond);
    for (let index = 0; index < OTHERS; index++) {
      const language = index % 2 ? "lua" : "js";
      tenancy.host.install(`t${index}`, { language, source: ANSWERERS[language](`t${index}`) });
    }
    tenancy.#innocent = await children();
    return tenancy;
  }

  /** Calls the others in turn for that long. The troublemaker's restarts fall within that time. */
  async spell(trouble: Trouble | undefined, milliseconds: number): Promise<Spell> {
    const { host } = this;
    const limits = { timeout: "300ms", memory: "32MB", restart: 1000 };
    host.install("bad", { language: "js", source: TROUBLEMAKER, ...limits });
    // Installing waits for the process, and is no part of the trouble.
    await sleep(PROVOKE_EVERY_MS);
    this.#upsets = 0;
    const until = performance.now() + milliseconds;
    const [calls] = await Promise.all([
      this.#call(until),
      trouble && this.#provoke(trouble, until),
    ]);
    const upsets = this.#upsets;
    host.uninstall("bad", { removeKeys: true });
    return { ...calls, upsets };
  }

  async #call(until: number): Promise<Omit<Spell, "upsets">> {
    const waits: number[] = [];
    const calls: Promise<unknown>[] = [];
    const call = async (number: number, due: number): Promise<void> => {
      const result = await this.host.callAsync(`t${number % OTHERS}.next`, number);
      if (result === number + 1) waits.push(performance.now() - due);
    };
    for (let due = performance.now(); due < until;) {
      for (; due <= performance.now() && due < until; due += this.callEveryMs) {
        calls.push(call(calls.length, due).catch(() => undefined));
      }
      await sleep(1);
    }
    await Promise.all(calls);
    return { waits, lost: calls.length - waits.length };
  }

  async #provoke(trouble: Trouble, until: number): Promise<void> {
    while (performance.now() < until) {
      await sleep(PROVOKE_EVERY_MS);
      const isRunning = this.host.plugins().at(-1)?.state === "running";
      if (trouble !== "crashes") this.host.send(`bad.${trouble}`);
      else if (isRunning) {
        for (const id of await children()) {
          if (!this.#innocent.includes(id)) kill(id);
        }
      }
    }
  }
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)] ?? NaN;
}

export interface Verdict {
  readonly trouble: Trouble | undefined;
  readonly calls: number;
  readonly lost: number;
  readonly upsets: number;
  readonly median: number;
  /** The median of the spells' 99th percentiles, since the machine has stalls of its own. */
  readonly p99: number;
  readonly slowest: number;
}

/** Quiet and troubled spells take turns, so that a slow spell of the machine hits both. */
export async function tryTroubles(
  tenancy: Tenancy,
  rounds: number,
  spellMs: number,
): Promise<Verdict[]> {
  const kinds = [undefined, ...TROUBLES];
  const spells = kinds.map((): Spell[] => []);
  await tenancy.spell(undefined, spellMs);
  for (let round = 0; round < rounds; round++) {
    // Each kind follows each other as often, since the system goes on freeing a hoarder's memory.
    const step = 1 + (round % (kinds.length - 1));
    for (const turn of kinds.keys()) {
      const index = (turn * step) % kinds.length;
      spells[index]?.push(await tenancy.spell(kinds[index], spellMs));
    }
  }
  return spells.map((each, index) => {
    const waits = each.flatMap((spell) => spell.waits);
    const sum = (key: "lost" | "upsets"): number =>
      each.reduce((all, spell) => all + spell[key], 0);
    return {
      trouble: kinds[index],
      calls: waits.length + sum("lost"),
      lost: sum("lost"),
      upsets: sum("upsets"),
      median: percentile(waits, 0.5),
      p99: percentile(
        each.map((spell) => percentile(spell.waits, 0.99)),
        0.5,
      ),
      slowest: waits.reduce((most, wait) => Math.max(most, wait), 0),
    };
  });
}
