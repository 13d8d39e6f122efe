import { describe, expect, test } from "vitest";
import { Data } from "../../src/base/values.ts";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import {
  api,
  attempt,
  bothArguments,
  data,
  failure,
  fn,
  keepResult,
  result,
  show,
  verbatim,
} from "./program.ts";
import { onEach, PAIRS, shareMixed } from "./suite.ts";

const provider = (...body) => ({ served: body, main: [api.provide("f", fn.served)] });
const onGo = (...body) => ({ go: body, main: [api.on("go", fn.go)] });
const call = (run, ...args) => run.host.functions.call("test", "f", args);

describe.each(PAIRS)("$from.name calls $to.name", ({ from, to }) => {
  const table = { list: [1, null], empty: [] };
  const maker = {
    fails: [failure("boom")],
    answers: [result(bothArguments)],
    main: [api.provide("f", fn.fails), api.provide("both", fn.answers)],
  };
  const user = {
    go: [api.call("f", 1, 2)],
    main: [api.on("go", fn.go), keepResult("both", data(table), "[2]")],
  };
  const run = shareMixed({ maker: [to, maker], user: [from, user] });

  test("with data and text, and gets data back", () => {
    expect(run.host.store.get("result").parse()).toEqual([table, "[2]"]);
  });

  test("and the provider's error is raised in the caller, naming both", () => {
    run.send("go");
    expect(run.errors()).toEqual([
      expect.stringMatching(/^user: .*"f" of maker failed for user: .*boom/),
    ]);
  });
});

onEach(ENGINES, ({ engine, start }) => {
  test("a result may be text, and is null if there is none", () => {
    const text = start({ a: provider(result("[1]")) });
    const none = start({ a: provider(show("ran")) });
    expect([call(text, "", ""), call(none, "", "")]).toEqual(["[1]", new Data("null")]);
  });

  test("a function that nobody provides is an error, with the nearest name", () => {
    const run = start({ a: provider(show("ran")), b: onGo(api.call("g")) });
    run.send("go");
    expect(run.errors()).toEqual([
      expect.stringContaining('no plugin provides "g"; the nearest is "f"'),
    ]);
  });

  test("a second provider is an error, and the function goes with the first", () => {
    const run = start({ a: provider(result("a")), b: provider(result("b")) });
    expect(run.errors()).toEqual([expect.stringContaining('"f" is already provided by a')]);
    expect(call(run, "", "")).toBe("a");
    run.unload("a");
    expect(run.host.functions.names()).toEqual([]);
  });

  test("calls and sends share the depth of 32, and give one error", () => {
    const run = start({
      a: {
        served: [show("in"), api.send("go")],
        go: [api.call("f", 1, 2)],
        main: [api.provide("f", fn.served), api.on("go", fn.go)],
      },
    });
    run.send("go");
    expect(run.said()).toHaveLength(16);
    expect(run.errors()).toEqual([expect.stringContaining("32: go (test) -> f (a) -> go (a)")]);
  });

  test("a provider that unloads itself still returns its result", () => {
    const run = start({ a: provider(api.unload_plugin("a"), result("last")) });
    expect([call(run, "", ""), run.state("a")]).toEqual(["last", "unloaded"]);
  });

  test.runIf(engine.native)("native code gets NULL for an error, and can ask why", () => {
    const run = start({ a: { main: [show(api.call("absent")), show(api.call_error())] } });
    expect(run.said()).toEqual(["null", 'call: no plugin provides "absent"']);
  });
});

onEach(SCRIPT_ENGINES, ({ start, placeOf }) => {
  test("the caller can catch the error, and then nothing is logged", () => {
    const run = start({
      a: provider(failure("boom")),
      b: { main: [attempt(api.call("f", 1, 2)), show("on")] },
    });
    expect([run.said(), run.errors()]).toEqual([["on"], []]);
  });

  test("the error has the provider's line", () => {
    const a = provider(failure("boom"));
    expect(() => call(start({ a }), "", "")).toThrow(placeOf("a", a, "boom"));
  });

  test("a function is neither an argument nor a result", () => {
    const run = start({
      a: provider(result(verbatim("show"))),
      b: { main: [api.call("f", 1, verbatim("show"))] },
    });
    expect(run.errors()).toEqual([expect.stringContaining("argument 2 must be text or data")]);
    expect(() => call(run, "", "")).toThrow("the result must be text or data, but got a function");
  });
});
