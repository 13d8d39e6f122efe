// Runs the same cases on each engine.
import path from "node:path";
import { afterEach, beforeAll, describe, expect } from "vitest";
import { createAdapters } from "../../hosts/index.ts";
import { startHost } from "../support/host.ts";
import {
  CHILD_SANDBOXES,
  ENGINES,
  JAVA,
  LANGUAGES,
  PROCESS_ENGINES,
  referenceOf,
  sourceOf,
} from "./engines.ts";

/** The files of a host folder that lists these plugins: `{ name: [engine, program] }`. */
export function filesFor(plugins, ini = "") {
  const entries = Object.entries(plugins);
  const listings = entries.map(([name, [engine]]) => `${name} = ${referenceOf(engine, name)}`);
  const settings = entries
    .filter(([, [engine]]) => engine.setting)
    .map(([name, [engine]]) => `[${name}]\n${engine.setting}`);
  return Object.fromEntries([
    ["plugins.ini", ["[PLUGINS]", ...listings, ini, ...settings].join("\n")],
    ...entries.map(([name, [engine, program]]) => [
      `plugins/${engine.path(name)}`,
      sourceOf(engine, program),
    ]),
  ]);
}

/** For a folder that lists no plugins. */
export function hostOptionsFor(engine) {
  return engine.setting ? `[HOST]\n${engine.setting}\n` : "";
}

/** Shared, so that Python is looked for once. */
const adapters = createAdapters();

export function startMixed(plugins, ini = "") {
  return startHost(filesFor(plugins, ini), { adapters });
}

/** One host for all the tests of a `describe`. Each sees only its own log, the first the loading too. */
export function shareMixed(plugins, ini = "") {
  const run = {};
  beforeAll(() => {
    const endings = [];
    const atEnd = (ending) => endings.unshift(ending);
    Object.assign(run, startHost(filesFor(plugins, ini), { adapters, atEnd }));
    return async () => {
      for (const ending of endings) await ending();
    };
  });
  afterEach(() => void run.records.splice(0));
  return run;
}

/**
 * A process for each case on each sandbox would take minutes, so they take turns, file by file.
 * ALL_SANDBOXES=1 runs them all.
 */
function isItsTurn(engine) {
  const index = CHILD_SANDBOXES.indexOf(engine);
  if (index < 0 || process.env.ALL_SANDBOXES) return true;
  const name = Buffer.from(path.basename(expect.getState().testPath));
  return name.reduce((sum, byte) => sum + byte, 0) % CHILD_SANDBOXES.length === index;
}

/** Defines the same cases for each engine. `start` runs `{ name: program }` on that engine. */
export function onEach(engines, defineCases) {
  describe.each(engines.filter(isItsTurn))("$name", (engine) => {
    const start = (programs, ini = "") => {
      const plugins = Object.entries(programs).map(([name, program]) => [name, [engine, program]]);
      return startMixed(Object.fromEntries(plugins), ini);
    };
    /** `file:line` of the first line of a program that has this text. */
    const placeOf = (name, program, text) => {
      const line =
        sourceOf(engine, program)
          .split("\n")
          .findIndex((each) => each.includes(text)) + 1;
      return `plugins/${engine.path(name)}:${line}`;
    };
    defineCases({ engine, start, placeOf });
  });
}

const ringOf = (engines) => engines.map((from, index) => ({ from, to: engines.at(index - 1) }));

/** Each with each. A ring does for those that are slow to start, since all meet through the host. */
export function pairsOf(engines) {
  const slow = [...CHILD_SANDBOXES, ...JAVA];
  const others = engines.filter((engine) => !slow.includes(engine));
  const children = engines.filter((engine) => slow.includes(engine));
  return [...others.flatMap((from) => others.map((to) => ({ from, to }))), ...ringOf(children)];
}

export const PAIRS = pairsOf([...LANGUAGES, ...PROCESS_ENGINES, ...CHILD_SANDBOXES, ...JAVA]);
/** Each engine once on either side, for what passes between them as values do. */
export const RING = ringOf(ENGINES);
