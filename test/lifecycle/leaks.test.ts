import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ffi } from "../../src/base/ffi.ts";
import { ENGINES } from "../conformance/engines.ts";
import { api, fn, result, show } from "../conformance/program.ts";
import { startMixed } from "../conformance/suite.ts";

const BUSY = {
  heard: [api.store("k", "v"), api.load("k")],
  served: [result("r")],
  ring: [show("ring")],
  cleanup: [api.remove("k")],
  main: [
    api.on("x", fn.heard),
    api.on("x.*", fn.heard),
    api.timer(10, fn.ring, true),
    api.provide("f", fn.served),
    api.on_unload(fn.cleanup),
  ],
};
/** An isolate that stayed would be 1 MB each, and a mapped library over 20 kB. */
const ALLOWED_GROWTH = 10_000_000;
const linuxCount = (list) => (process.platform === "linux" ? list().length : 0);

test.each(ENGINES.filter(({ isolated }) => !isolated))(
  "1,000 reloads of a $name plugin leave nothing behind",
  { timeout: 180_000 },
  async (engine) => {
    const run = startMixed({ a: [engine, BUSY] });
    const afterReloads = async (count) => {
      for (let done = 1; done <= count; done++) {
        run.reload("a");
        run.send("x");
        run.records.length = 0;
        if (done % 50 === 0) await new Promise((resolve) => setImmediate(() => resolve(gc())));
      }
      const holdings = {
        events: run.listened(),
        functions: run.host.functions.names(),
        callbacks: ffi().stats().callbacks,
        files: fs.readdirSync(path.join(run.folder, "plugins")),
        mappedCopies: linuxCount(
          () => fs.readFileSync("/proc/self/maps", "utf8").match(/\.plugbus-/g) ?? [],
        ),
        descriptors: linuxCount(() => fs.readdirSync("/proc/self/fd")),
      };
      const { rss, heapTotal, heapUsed } = process.memoryUsage();
      // V8 sizes its heap as it likes, so only the used part of that counts.
      return { holdings, memory: rss - heapTotal + heapUsed, heapUsed };
    };
    const early = await afterReloads(400);
    let late = early;
    const steps = [];
    while (steps.length < 6) {
      const before = late.memory;
      late = await afterReloads(100);
      steps.push(late.memory - before);
    }
    expect(late.holdings).toEqual(early.holdings);
    expect(late.heapUsed - early.heapUsed).toBeLessThan(ALLOWED_GROWTH / 10);
    // A leak shows in every step. One may jump, when V8's optimizer first takes its working memory.
    const steady = late.memory - early.memory - Math.max(...steps);
    expect(steady).toBeLessThan((ALLOWED_GROWTH * 5) / 6);
    run.clock.advance(10);
    expect(run.said()).toEqual(["ring"]);
  },
);
