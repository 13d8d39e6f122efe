import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Data, toValue } from "../../src/base/values.ts";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import { api, data, fn, forward, payload, show, verbatim } from "./program.ts";
import { onEach, PAIRS, startMixed } from "./suite.ts";

const SAMPLE = { name: "é", list: [1, 2.5, true, null, []], inner: { deep: [{ a: -1 }] } };
const plain = (value) => (value instanceof Data ? { data: value.parse() } : value);
const nestedLists = (depth) => JSON.parse("[".repeat(depth) + "]".repeat(depth));

/** Lets the test hear an event. */
function listen(run, pattern) {
  const heard = [];
  run.host.bus.subscribe({
    pattern,
    priority: 1,
    owner: {},
    deliver: (_, value) => heard.push(plain(value)),
  });
  return heard;
}

onEach(ENGINES, ({ engine, start }) => {
  test("data can be sent and stored", () => {
    const values = [SAMPLE, 42, false, null];
    const run = start({
      a: {
        go: [...values.map((each) => api.send("out", data(each))), api.store("k", data(SAMPLE))],
        main: [api.on("go", fn.go)],
      },
    });
    const heard = listen(run, "out");
    run.send("go");
    expect(heard).toEqual(values.map((each) => ({ data: each })));
    expect(plain(run.host.store.get("k"))).toEqual({ data: SAMPLE });
  });

  test.runIf(engine.native)("native code gets data as JSON text, and can tell it from text", () => {
    const run = start({
      a: {
        heard: [
          show(payload),
          show(api.payload_is_data()),
          show(api.load("k")),
          show(api.is_data("k")),
        ],
        main: [
          api.on("x", fn.heard),
          api.store("k", data([1])),
          api.send_data("x", '{ "a": 1 }'),
          api.send_data("x", "{oops"),
        ],
      },
    });
    expect(run.said()).toEqual(['{"a":1}', "true", "[1]", "true"]);
    expect(run.errors()).toEqual([expect.stringContaining("text that is not JSON: {oops")]);
  });
});

const NOT_DATA = {
  python: [
    "[print]",
    "{'a': float('nan')}",
    "float('inf')",
    "(lambda l: l.append(l) or l)([])",
    "{1: 2}",
    "{1}",
    "{b'x': 1}",
    "2**53 + 1",
  ],
  lua: [
    "{ print }",
    "{ a = 0/0 }",
    "math.huge",
    "(function(t) t.t = t return t end)({})",
    "{ 1, a = 2 }",
    "{ [2] = 1 }",
    "coroutine.create(print)",
  ],
  js: [
    "[() => {}]",
    "{ a: NaN }",
    "Infinity",
    "(l => (l.push(l, l), l))([])",
    "new Map()",
    "{ at: new Date() }",
    "1n",
    "[Symbol()]",
  ],
  java: [
    "list(show)",
    'map("a", Double.NaN)',
    "1 / 0.0",
    "new ArrayList<Object>() {{ add(this); }}",
    "map(1, 2)",
    "Set.of(1)",
    "(1L << 53) + 1",
    'new java.math.BigDecimal("0.1")',
  ],
};
const FIRST = {
  python: 'payload["list"][0]',
  lua: "payload.list[1]",
  js: "payload.list[0]",
  java: '((Map<?, List<?>>) payload).get("list").get(0)',
};
const SPOIL = {
  python: 'payload["list"].clear()',
  lua: "payload.list = nil",
  js: "delete payload.list",
  java: "((Map<?, ?>) payload).clear()",
};

onEach(SCRIPT_ENGINES, ({ engine, start, placeOf }) => {
  test("each handler gets a copy of its own, as values of its language", () => {
    const reader = {
      heard: [show(verbatim(FIRST[engine.language])), verbatim(SPOIL[engine.language])],
      main: [api.on("x", fn.heard)],
    };
    const run = start({ a: reader, b: reader });
    run.send("x", toValue(SAMPLE));
    expect([run.said(), run.errors()]).toEqual([["1", "1"], []]);
  });

  test("what is loaded can be stored again", () => {
    const run = start({
      a: { main: [api.store("k", data(SAMPLE)), api.store("copy", api.load("k"))] },
    });
    expect(plain(run.host.store.get("copy"))).toEqual({ data: SAMPLE });
  });

  test.each([...NOT_DATA[engine.language], engine.data(nestedLists(65))])(
    "%s is an error at the sender",
    (source) => {
      const a = {
        heard: [show("heard")],
        main: [api.on("x", fn.heard), api.send("x", verbatim(source))],
      };
      const run = start({ a });
      expect(run.errors()).toEqual([expect.stringContaining(`${placeOf("a", a, "api.send")}: `)]);
      expect(run.errors()[0]).toContain("send: the payload must be text or data, but got ");
      expect(run.said()).toEqual([]);
    },
  );
});

const { value: anyData } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, true, false, 2 ** 53, -(2 ** 53), 2 ** 31, 2 ** 60),
    fc.integer(),
    fc.maxSafeInteger(),
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0),
    fc.array(fc.oneof(tie("value"), fc.string({ unit: "binary" })), { maxLength: 4 }),
    fc.dictionary(
      fc.oneof(fc.string({ unit: "binary" }), fc.constantFrom("1", "json")),
      tie("value"),
      {
        maxKeys: 4,
        noNullPrototype: true,
      },
    ),
  ),
}));

describe.each(PAIRS)("through $from.name and $to.name", ({ from, to }) => {
  test("any data comes out equal, and text that looks like JSON stays text", () => {
    const relay = (input, output) => ({
      relay: [forward(output)],
      main: [api.on(input, fn.relay)],
    });
    const run = startMixed({ a: [from, relay("in", "between")], b: [to, relay("between", "out")] });
    const heard = listen(run, "out");
    const survives = (value) => {
      run.send("in", toValue(value));
      expect(heard.splice(0)).toEqual([typeof value === "string" ? value : { data: value }]);
    };
    fc.assert(fc.property(anyData, survives), { seed: 2, numRuns: 150 });
    const hard = [
      [],
      {},
      [[], {}],
      [null, null],
      { a: null },
      JSON.parse('{"__proto__":1}'),
      nestedLists(64),
    ];
    for (const value of [...hard, '{"a":1}', "42", "null", ""]) survives(value);
    expect(run.errors()).toEqual([]);
  });
});
