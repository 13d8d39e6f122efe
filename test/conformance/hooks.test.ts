import { describe, expect, test } from "vitest";
import { plain } from "../support/host.ts";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import {
  api,
  bothArguments,
  data,
  failure,
  fn,
  keepResultOf,
  options,
  result,
  show,
} from "./program.ts";
import { onEach, RING, shareMixed } from "./suite.ts";

const hooking = (...body) => ({ step: body, main: [api.hook("h", fn.step)] });

describe.each(RING)("$from.name uses the hooks of $to.name", ({ from, to }) => {
  const run = shareMixed({
    maker: [
      to,
      {
        wraps: [result(bothArguments)],
        fails: [failure("boom")],
        main: [
          api.hook("h", fn.wraps),
          api.hook("h", fn.wraps),
          api.hook("bad", fn.fails),
          api.hook("bad", fn.wraps),
        ],
      },
    ],
    user: [
      from,
      {
        filters: [keepResultOf("filter", "h", data({ n: 1 }), "extra")],
        collects: [keepResultOf("collect", "bad", 1, "x")],
        breaks: [keepResultOf("filter", "bad", 1, 2)],
        main: ["filters", "collects", "breaks"].map((name) => api.on(name, fn[name])),
      },
    ],
  });
  const resultOf = (event) => (run.send(event), plain(run.host.store.get("result")));

  test("a filter passes each result on, with the same further arguments", () => {
    expect(resultOf("filters")).toEqual([[{ n: 1 }, "extra"], "extra"]);
  });

  test("a collect lists errors and values, and logs nothing", () => {
    expect([resultOf("collects"), run.errors()]).toEqual([
      [
        { plugin: "maker", error: expect.stringContaining("boom") },
        { plugin: "maker", value: [1, "x"] },
      ],
      [],
    ]);
  });

  test("an error in a filter is raised in the caller, and names the plugin", () => {
    run.send("breaks");
    expect(run.errors()[0]).toMatch(/^user: .*filter: "bad" of maker failed for user: .*boom/);
  });
});

describe.each(ENGINES)("$name", (engine) => {
  const run = shareMixed({
    a: [
      engine,
      {
        late: [result("late")],
        early: [result("early")],
        usual: [result("usual")],
        no: [result(data(false))],
        silent: [show("silent")],
        last: [api.stop(), result("last")],
        removes: [show(api.off(fn.doomed))],
        doomed: [result("doomed")],
        who: [show(api.caller())],
        main: [
          api.hook("order", fn.late, options({ priority: 2 })),
          api.hook("order", fn.usual),
          api.hook("order", fn.silent),
          api.hook("order", fn.early, options({ priority: 0 })),
          api.hook("order", fn.no),
          api.hook("keeps", fn.silent),
          api.hook("denies", fn.no),
          ...[fn.last, fn.late].map((each) => api.hook("stops", each)),
          ...[fn.removes, fn.doomed].map((each) => api.hook("off", each)),
          api.on("apart", fn.usual),
          api.on("who", fn.who),
          api.on("pluginLoaded", fn.who),
          api.hook("who", fn.who),
          api.provide("who", fn.who),
        ],
      },
    ],
  });

  test("caller names the host, a sender, and who calls, filters or collects", () => {
    run.send("who");
    for (const operation of ["call", "filter", "collect"]) run.ask(operation, "who", 1, 2);
    expect(run.said()).toEqual(["host", "test", "test", "test", "test"]);
  });

  test("functions run by priority, then in order of adding, and null is left out", () => {
    const values = run.ask("collect", "order", 1, 2).map(({ value }) => value);
    expect(values).toEqual(["early", "usual", false, "late"]);
  });

  test("nothing keeps a filter's value, and false does not", () => {
    expect(["keeps", "denies"].map((hook) => run.ask("filter", hook, 1, 2))).toEqual([1, false]);
  });

  test("stop makes a function the last of a filter, and a collect still runs all", () => {
    expect(run.ask("filter", "stops", 1, 2)).toBe("last");
    expect(run.ask("collect", "stops", 1, 2)).toHaveLength(2);
  });

  test("off removes a function, even from the filter that is under way", () => {
    expect([run.ask("filter", "off", 1, 2), run.said()]).toEqual([1, ["true"]]);
  });

  test("hooks are apart from events, and one without functions changes nothing", () => {
    expect([run.ask("filter", "apart", 1, 2), run.ask("collect", "apart")]).toEqual([1, []]);
    run.send("keeps");
    expect(run.said()).toEqual([]);
  });

  test("hooks go with their plugin", () => {
    run.unload("a");
    expect(run.host.functions.hooks.names()).toEqual([]);
  });
});

onEach(ENGINES, ({ start }) => {
  test("on_ready runs with ready, after a reload, and not for an event of that name", () => {
    const run = start({
      a: {
        cleanup: [show("ready")],
        main: [api.on_ready(fn.cleanup), api.send("ready"), show("top")],
      },
    });
    expect(run.said()).toEqual(["top", "ready"]);
    run.send("ready");
    run.reload("a");
    expect([run.said().slice(2), run.errors()]).toEqual([["top", "ready"], []]);
  });
});

onEach(SCRIPT_ENGINES, ({ start, placeOf }) => {
  test("the error of a filter has the function's line, and later functions do not run", () => {
    const a = {
      step: [failure("boom")],
      next: [show("next")],
      main: [api.hook("h", fn.step), api.hook("h", fn.next)],
    };
    const run = start({ a });
    expect(() => run.ask("filter", "h", 1, 2)).toThrow(placeOf("a", a, "boom"));
    expect(run.said()).toEqual([]);
  });

  test("a filter that filters itself ends at the depth limit", () => {
    const run = start({ a: hooking(api.filter("h", 1, 2)) });
    expect(() => run.ask("collect", "h", 1, 2)).toThrow("depth limit of 32: h (test) -> h (a)");
  });
});
