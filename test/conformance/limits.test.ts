import { expect, test } from "vitest";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import { api, fn, forward, payload, verbatim } from "./program.ts";
import { onEach } from "./suite.ts";

const MIB = 1024 * 1024;
const PATIENT = "[HOST]\ntimeout = 0\nmemory = 1GB";

onEach(ENGINES, ({ start }) => {
  test.each([
    ["send", api.send(payload), "the event name"],
    ["on", api.on(payload, fn.go), "the event name"],
    ["store", api.store(payload, "v"), "the key"],
    ["provide", api.provide(payload, fn.go), "the function's name"],
  ])("%s takes a name of 1 KiB in UTF-8, and no more", (operation, statement, what) => {
    const run = start({ a: { go: [statement], main: [api.on("go", fn.go)] } });
    run.send("go", "é".repeat(512));
    expect(run.errors()).toEqual([]);
    const before = [run.listened(), run.host.store.keys(""), run.host.functions.names()];
    run.send("go", `${"é".repeat(512)}!`);
    expect(run.errors()).toEqual([
      expect.stringContaining(`${operation}: ${what} is over the limit of 1 KiB`),
    ]);
    expect([run.listened(), run.host.store.keys(""), run.host.functions.names()]).toEqual(before);
  });

  test("a payload or value may have 16 MiB, and no more", () => {
    const run = start(
      {
        a: {
          keep: [api.store("k", payload)],
          pass_on: [forward("out")],
          main: [api.on("keep", fn.keep), api.on("pass", fn.pass_on)],
        },
      },
      PATIENT,
    );
    const most = "x".repeat(16 * MIB);
    run.send("keep", most);
    run.send("keep", `${most}!`);
    run.send("pass", `${most}!`);
    expect(run.host.store.get("k") === most).toBe(true);
    expect(
      run.errors().map((error) => /\w+: the \w+ is over the limit of 16 MiB/.exec(error)?.[0]),
    ).toEqual([
      "store: the value is over the limit of 16 MiB",
      "send: the payload is over the limit of 16 MiB",
    ]);
  });
});

const DOUBLED = {
  python: "__import__('functools').reduce(lambda t, _: [t, t], range(60), [])",
  lua: "(function(t) for _ = 1, 60 do t = { t, t } end return t end)({})",
  js: "Array.from({ length: 60 }).reduce((t) => [t, t], [])",
  java: "java.util.stream.Stream.iterate(list(), t -> list(t, t)).skip(60).findFirst().get()",
};
const REPEATED = {
  python: (call) => `for _ in range(100001): ${call}`,
  lua: (call) => `for _ = 1, 100001 do ${call} end`,
  js: (call) => `for (let i = 0; i < 100001; i++) ${call}`,
};

onEach(SCRIPT_ENGINES, ({ engine, start }) => {
  test("a few lists that stand for endless JSON are refused at once", () => {
    const run = start({ a: { main: [api.send("x", verbatim(DOUBLED[engine.language]))] } });
    expect(run.errors()).toEqual([expect.stringContaining("data over the limit of 16 MiB")]);
  });

  // The scope does the counting, and 100,000 round trips to a process would only take long.
  test.skipIf(engine.isolated).each([
    ["api.on('x', show)", "handlers"],
    ["api.timer(1000, show)", "timers"],
  ])("%s works 100,000 times, and no more", (call, kind) => {
    const run = start({ a: { main: [verbatim(REPEATED[engine.language](call))] } }, PATIENT);
    expect(run.errors()).toEqual([expect.stringContaining(`at the limit of 100,000 ${kind}`)]);
    expect([run.listened(), run.clock.alarms.size]).toEqual([[], 0]);
  });
});
