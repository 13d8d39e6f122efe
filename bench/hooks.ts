// Measures a step of a filter beside a call.
import path from "node:path";
import { compare, type Work } from "./measure.ts";
import { atMost, duration, startTable } from "./report.ts";
import { compile, startHost, workshop } from "./workshop.ts";

export const ANSWERERS = {
  C: { file: "answerer.so" },
  Python: { file: "answerer.py" },
  Lua: { file: "answerer.lua" },
  wasmoon: { file: "answerer.lua", engine: "wasmoon" },
  JS: { file: "answerer.js" },
} as const;

/** `ask` must give `steps`, which is how many functions it has run. */
function workOf(ask: () => unknown, steps = 1): Work {
  let done = 0;
  return {
    run(count) {
      for (let left = count; left > 0; left--) if (ask() === steps) done++;
    },
    done: () => done,
  };
}

export function hooks(): void {
  compile(path.join(workshop(), "plugins/answerer.c"));
  const columns = ["call", "filter of one step", "each step of ten", "times a call (at most 1)"];
  const row = startTable("Hooks", "plugin", ...columns);
  for (const [name, settings] of Object.entries(ANSWERERS)) {
    const host = startHost({ answerer: settings });
    const [call, one, ten] = compare(
      workOf(() => host.call("next", 0)),
      workOf(() => host.filter("one", 0)),
      workOf(() => host.filter("ten", 0), 10),
    );
    row(name, duration(call), duration(one), duration(ten / 10), atMost(1, ten / 10 / call));
  }
}
