import { expect, test } from "vitest";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import {
  api,
  attempt,
  fn,
  nothing,
  options,
  payload,
  print,
  raise,
  show,
  verbatim,
} from "./program.ts";
import { onEach } from "./suite.ts";

const TRACES = {
  python: "Traceback (most recent call last)",
  lua: "stack traceback:",
  js: "at fail (",
  java: "at Main.fail(",
};

onEach(ENGINES, ({ start }) => {
  test("a null event name is an error that names the plugin and the argument", () => {
    const run = start({
      a: { bad: [api.send(nothing, "x")], main: [api.on("go", fn.bad)] },
      b: { heard: [show("b runs")], main: [api.on("go", fn.heard)] },
    });
    run.send("go");
    expect(run.errors()).toEqual([
      expect.stringMatching(/^a: .*send: the event name must be text/),
    ]);
    expect(run.said()).toEqual(["b runs"]);
  });
});

onEach(SCRIPT_ENGINES, ({ engine, start, placeOf }) => {
  test("a handler's error is logged with its place and trace, and stops nobody else", () => {
    const a = { fail: [raise("boom")], main: [api.on("x", fn.fail)] };
    const run = start({
      a,
      b: { heard: [show("heard")], main: [api.on("x", fn.heard), show(api.send("x"))] },
    });
    expect(run.said()).toEqual(["heard", "true"]);
    const [error, ...others] = run.errors();
    expect(error.split("\n")[0]).toMatch(
      `a: the handler of "x" failed: ${placeOf("a", a, "boom")}: `,
    );
    expect(error).toContain("boom");
    expect(error).toContain(TRACES[engine.language]);
    expect(error).not.toMatch(/_plugbus|plugbus:|hosts\/|api\.py/);
    expect(others).toEqual([]);
  });

  test("identical errors in a row are counted, not repeated", () => {
    const run = start({ a: { fail: [raise(payload)], main: [api.on("x", fn.fail)] } });
    for (const text of ["one", "one", "one", "two", "one", "one"]) run.send("x", text);
    run.unload("a");
    expect(run.errors().map((error) => error.split("\n")[0].slice(-3))).toEqual([
      "one",
      "two",
      "one",
    ]);
    expect(run.warnings()).toEqual([
      'a: the handler of "x" has failed the same way 3 times',
      'a: the handler of "x" has failed the same way 2 times',
    ]);
  });

  test("two failing handlers do not break each other's count", () => {
    const run = start({
      a: {
        one: [raise("one")],
        two: [raise("two")],
        main: [api.on("tick", fn.one), api.on("tick", fn.two)],
      },
    });
    run.clock.advance(16 * 700);
    expect(run.errors()).toHaveLength(2);
    expect(run.warnings()).toEqual(Array(2).fill(expect.stringContaining("626 times")));
  });

  test("an error while loading fails the plugin, after its on_unload", () => {
    const a = {
      heard: [show("heard")],
      cleanup: [show("cleaned")],
      main: [
        api.on("x", fn.heard),
        api.timer(1, fn.heard),
        api.on_unload(fn.cleanup),
        raise("boom"),
      ],
    };
    const run = start({ a, b: { main: [show("b runs")] } });
    expect(run.errors()).toEqual([
      expect.stringContaining(`a failed to load: ${placeOf("a", a, "boom")}: `),
    ]);
    expect(run.said()).toEqual(["cleaned", "b runs"]);
    expect([run.state("a"), run.listened(), run.clock.alarms.size]).toEqual(["failed", [], 0]);
  });

  test("a syntax error names its line, and nothing of the file runs", () => {
    const a = { main: [show("ran"), verbatim("x = = 1")] };
    const run = start({ a });
    expect(run.errors()).toEqual([
      expect.stringContaining(`a failed to load: ${placeOf("a", a, "= = 1")}: `),
    ]);
    expect(run.said()).toEqual([]);
  });

  test("an error in on_unload is logged, and the rest still happens", () => {
    const run = start({
      a: {
        cleanup1: [show("cleaned")],
        cleanup2: [raise("boom")],
        main: [api.on_unload(fn.cleanup1), api.on_unload(fn.cleanup2)],
      },
    });
    run.unload("a");
    expect(run.errors()).toEqual([
      expect.stringMatching(/^a: an on_unload function failed: .*boom/),
    ]);
    expect([run.said(), run.state("a")]).toEqual([["cleaned"], "unloaded"]);
  });

  test.each([
    [api.on(42, fn.h), "on: the event name must be text, but got the number 42"],
    [api.on("", fn.h), "on: the event name is empty"],
    [api.on("x", "h"), "on: the handler must be a function, but got text"],
    [api.on("x", nothing), "on: the handler must be a function, but got nothing"],
    [api.off("x"), "off: the handler must be a function"],
    [api.send("x", fn.h), "send: the payload must be text"],
    [api.store(1, "v"), "store: the key must be text"],
    [api.store("k", fn.h), "store: the value must be text"],
    [api.load(true), "load: the key must be text, but got a boolean"],
    [api.timer("soon", fn.h), "timer: the delay must be a duration such as"],
    [api.timer(-1, fn.h), "timer: the delay in milliseconds must be a number, 0 or more"],
    [api.timer(1, fn.h, "yes"), "timer: repeat must be true or false"],
    [api.timer(1, fn.h, options({ repeats: true })), "repeats"],
    [api.cancel("1"), "cancel: the timer id must be a number"],
    [api.log(3, "m"), "log: "],
    [api.manifest("name", 1), "manifest: the version must be text"],
    [api.on_unload(1), "on_unload: the handler must be a function"],
    [api.load_plugin(nothing), "load_plugin: the plugin name must be text"],
  ])("a wrong argument is an error at the caller's line: %#", (statement, message) => {
    const a = { h: [show("h")], main: [show("marker"), statement] };
    const run = start({ a });
    const place = placeOf("a", a, "marker").replace(/\d+$/, (line) => String(Number(line) + 1));
    expect(run.errors()).toEqual([expect.stringContaining(`a failed to load: ${place}: `)]);
    const isCompileError = engine.typed && /no suitable|incompatible|cannot/.test(run.errors()[0]);
    if (!isCompileError) expect(run.errors()[0]).toContain(message);
  });

  test("a script can catch the error of an operation", () => {
    const run = start({ a: { main: [attempt(api.send("")), show("on")] } });
    expect([run.said(), run.errors()]).toEqual([["on"], []]);
  });

  test("printing makes an INFO line of each line", () => {
    const run = start({ a: { main: [print("one\ntwo"), print(""), print(3)] } });
    const lines = run.records.filter(({ plugin }) => plugin === "a");
    expect(lines.map(({ level, message }) => `${level} ${message}`)).toEqual([
      "INFO one",
      "INFO two",
      "INFO ",
      "INFO 3",
    ]);
  });
});
