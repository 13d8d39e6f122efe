// Whatever happens meanwhile, each async call ends exactly once and leaves nothing behind.
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { answerAfter, api, failure, fn, result, sendOutcome, verbatim } from "./program.ts";
import { RING, startMixed } from "./suite.ts";

const DEADLINE = 25;
/** What ends a plugin against its will, where that does not end the host. */
const CRASHES = {
  lua: 'string.rep("x", 2 ^ 28)',
  wasmoon: 'string.rep("x", 2 ^ 28)',
  js: '"x".repeat(2 ** 28)',
  "python in a process": '__import__("os")._exit(1)',
  java: "Runtime.getRuntime().halt(1)",
  "c in a process": "__builtin_trap()",
};
for (const name of ["lua", "wasmoon", "js"]) CRASHES[`${name} in a process`] = CRASHES[name];
const NAMES = ["quick", "bad", "slow", "plain"];
const REQUESTS = [
  ...NAMES.map((name) => ["call", name]),
  ...["filter", "collect"].flatMap((kind) => ["good", "mixed"].map((hook) => [kind, hook])),
];

const providerOn = (engine) => ({
  asyncQuick: [answerAfter(10, result("quick"))],
  asyncBad: [answerAfter(20, failure("boom"))],
  asyncSlow: [answerAfter(DEADLINE + 5, result("slow"))],
  plain: [result("plain")],
  crash: [CRASHES[engine.name] ? verbatim(CRASHES[engine.name]) : api.now()],
  main: [
    ...["asyncQuick", "asyncBad", "asyncSlow", "plain"].map((f, at) =>
      api.provide(NAMES[at], fn[f]),
    ),
    ...[fn.asyncQuick, fn.plain, fn.asyncQuick].map((each) => api.hook("good", each)),
    ...[fn.asyncQuick, fn.asyncSlow, fn.asyncBad].map((each) => api.hook("mixed", each)),
    api.on("crash", fn.crash),
  ],
});

const CALLER = {
  ...Object.fromEntries(
    REQUESTS.map(([kind, name], at) => [
      `async${at}`,
      [sendOutcome(api[`${kind}_async`](name, 1, 2))],
    ]),
  ),
  main: REQUESTS.map((_, at) => api.on(`ask${at}`, fn[`async${at}`])),
};

const step = fc.oneof(
  { weight: 12, arbitrary: fc.record({ ask: fc.nat(REQUESTS.length - 1) }) },
  { weight: 8, arbitrary: fc.record({ advance: fc.constantFrom(1, 5, 10, 15, DEADLINE) }) },
  {
    weight: 2,
    arbitrary: fc.record({ upset: fc.constantFrom("reload", "crash", "unload", "caller") }),
  },
);

test.each(RING)("$from.name and the host ask $to.name", async ({ from, to }) => {
  const run = startMixed(
    { maker: [to, providerOn(to)], user: [from, CALLER] },
    `[HOST]\ndeadline = ${DEADLINE}\nmemory = 16MB\nrestart = 0`,
  );
  const heard = run.listen("result", "error");
  const endings = [];
  const callbacks = [];
  let expected = 0;

  const ask = (at) => {
    const [operation, name] = REQUESTS[at];
    const index = endings.push([]) - 1;
    const done = ({ error }) => void endings[index].push(error?.message ?? "a result");
    callbacks.push(new WeakRef(done));
    run.host.functions.askAsync({ operation, name, caller: "test", args: ["1", "2"] }, done);
    expected++;
    run.send(`ask${at}`);
  };
  const UPSETS = {
    reload: () => run.reload("maker"),
    crash: () => run.send("crash"),
    unload: () => run.state("maker") === "running" && run.unload("maker"),
    // What the old one still waited for goes with it.
    caller: () => (run.reload("user"), (expected = heard.length)),
  };

  // Each upset costs an isolated plugin a new process.
  const numRuns = from.isolated || to.isolated ? 2 : 20;
  const property = fc.property(fc.array(step, { minLength: 30, maxLength: 30 }), (steps) => {
    run.load("maker");
    for (const { ask: at, advance, upset } of [...steps, { ask: 0 }, { upset: "crash" }]) {
      if (upset) UPSETS[upset]();
      else if (advance) run.clock.advance(advance);
      else ask(at);
      expect(heard.length).toBeLessThanOrEqual(expected);
    }
    run.clock.advance(4 * DEADLINE);
    expect(endings.filter((each) => each.length !== 1)).toEqual([]);
    expect([heard.length, run.clock.alarms.size]).toEqual([expected, 0]);
  });
  fc.assert(property, { seed: 11, numRuns, endOnFailure: true });

  const ways = ["a result", "boom", "deadline", ...(CRASHES[to.name] ? ["it was stopped"] : [])];
  for (const way of ways) expect(endings.join()).toContain(way);
  await setImmediate();
  globalThis.gc();
  // The stack of an error that is still kept may lead to one of them.
  expect(callbacks.filter((callback) => callback.deref()).length).toBeLessThanOrEqual(1);
});
