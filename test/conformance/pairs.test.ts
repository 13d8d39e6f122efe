import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { LANGUAGES, SCRIPT_ENGINES } from "./engines.ts";
import { api, fn, join, payload, show, verbatim } from "./program.ts";
import { PAIRS, pairsOf, shareMixed, startMixed } from "./suite.ts";

const echo = { heard: [api.store("heard", payload)], main: [api.on("out", fn.heard)] };

describe.each(PAIRS)("from $from.name to $to.name", ({ from, to }) => {
  const again = [api.send("loop")];
  const run = shareMixed({
    a: [
      from,
      {
        again,
        relay: [api.send("out", payload), api.store("k", payload)],
        main: [
          api.on("loop", fn.again),
          api.on("in", fn.relay),
          api.dependency("b"),
          api.store("k", "größe"),
          api.send("ping", "hi 🌍"),
          show("sent"),
        ],
      },
    ],
    b: [
      to,
      {
        again,
        heard: echo.heard,
        pinged: [show(payload), show(api.load("k"))],
        main: [api.on("loop", fn.again), api.on("ping", fn.pinged), ...echo.main],
      },
    ],
  });

  test("an event and a stored value arrive whole before send returns", () => {
    expect(run.said()).toEqual(["hi 🌍", "größe", "sent"]);
  });

  test("any text survives, a long one too", () => {
    const survives = (text) => {
      run.send("in", text);
      expect([run.host.store.get("heard"), run.host.store.get("k")]).toEqual([text, text]);
    };
    const texts = fc
      .string({ unit: "binary", maxLength: 80 })
      .filter((text) => !text.includes("\0"));
    fc.assert(fc.property(texts, survives), { seed: 1, numRuns: 50 });
    survives("\ufeffstarts with a byte-order mark");
    survives("ünï🌍".repeat(200_000));
  });

  test("a NUL survives between scripts, and ends a C string", () => {
    run.send("in", "before\0after");
    expect(run.host.store.get("heard")).toBe(from.native || to.native ? "before" : "before\0after");
  });

  test("a plugin that another has loaded works on its own afterwards", () => {
    run.send("out", "later");
    expect([run.host.store.get("heard"), run.errors()]).toEqual(["later", []]);
  });

  test("two handlers that each send their own event give one depth error", () => {
    run.send("loop");
    expect(run.errors()).toEqual([
      expect.stringContaining("depth limit of 32: loop (test) -> loop (a)"),
    ]);
  });
});

describe.each(LANGUAGES)("to $name", (to) => {
  const INVALID = { c: '"a\\xff" "b"', python: '"a\\udcffb"', lua: '"a\\xffb"', js: '"a\\ud800b"' };

  test.each(LANGUAGES)("invalid text from $name becomes U+FFFD", (from) => {
    const run = startMixed({
      receiver: [to, echo],
      sender: [from, { main: [api.send("out", verbatim(INVALID[from.language]))] }],
    });
    expect(run.host.store.get("heard")).toBe("a\ufffdb");
  });
});

test("a chain nests through all four languages, Lua on both engines, and back", () => {
  const link = (index) => ({
    step: [api.send(`step${index + 1}`, join(payload, String(index))), show(`left ${index}`)],
    last: [show(payload)],
    main: [api.on(`step${index}`, fn.step), api.on("step5", fn.last)],
  });
  const run = startMixed(
    Object.fromEntries(LANGUAGES.map((engine, i) => [engine.name + i, [engine, link(i)]])),
  );
  run.send("step0", ">");
  expect(run.said()).toEqual([
    ...Array(5).fill(">01234"),
    ...[4, 3, 2, 1, 0].map((i) => `left ${i}`),
  ]);
});

test("a ring of all four languages reaches the depth limit without harm", () => {
  const link = (index) => ({
    step: [show("in"), api.send(`step${(index + 1) % LANGUAGES.length}`)],
    main: [api.on(`step${index}`, fn.step)],
  });
  const run = startMixed(
    Object.fromEntries(LANGUAGES.map((engine, i) => [engine.name + i, [engine, link(i)]])),
  );
  run.send("step0");
  expect([run.said().length, run.errors().length]).toEqual([32, 1]);
});

describe.each(pairsOf(SCRIPT_ENGINES))("from $from.name to $to.name", ({ from, to }) => {
  test("an event name may hold any text", () => {
    const run = startMixed({
      receiver: [to, { heard: [show("heard")], main: [api.on("é\0🌍", fn.heard)] }],
      sender: [from, { main: [api.send("é"), api.send("é\0🌍")] }],
    });
    expect(run.said()).toEqual(["heard"]);
  });
});
