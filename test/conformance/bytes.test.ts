import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toValue } from "../../src/base/values.ts";
import { plain } from "../support/host.ts";
import { ENGINES, SCRIPT_ENGINES } from "./engines.ts";
import { api, bytes, data, eventName, fn, forward, result } from "./program.ts";
import { PAIRS, shareMixed } from "./suite.ts";

const RUNS = { seed: 11, numRuns: 25 };
const someBytes = fc.uint8Array({ maxLength: 70, size: "max" });
const key = fc.constantFrom("a", "0", "__proto__", "$bytes", "bytes", "json", "größe");
/** Text that looks like base64 stands beside the bytes, and must stay text. */
const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof(
    { maxDepth: 3 },
    someBytes,
    fc.base64String(),
    fc.integer(),
    fc.array(tie("tree"), { maxLength: 3 }),
    fc.array(fc.tuple(key, tie("tree")), { maxLength: 3 }).map(Object.fromEntries),
  ),
}));

describe.each(PAIRS)("from $from.name to $to.name", ({ from, to }) => {
  const passing = (event, next) => ({ pass: [forward(next)], main: [api.on(event, fn.pass)] });
  const run = shareMixed({
    first: [from, passing("in", "between")],
    second: [to, passing("between", "out")],
  });

  test("bytes come out as they went in, whole or inside data", () => {
    const heard = run.listen("out");
    const passes = (value) => {
      run.send("in", toValue(value));
      expect([heard.splice(0), run.errors()]).toEqual([[["out", value]], []]);
    };
    passes(Uint8Array.from({ length: 256 }, (_, index) => index));
    passes(new Uint8Array());
    fc.assert(fc.property(fc.oneof(someBytes, tree), passes), RUNS);
  });
});

describe.each(ENGINES)("$name", (engine) => {
  const run = shareMixed({
    a: [
      engine,
      {
        makes: [result(bytes(0, 255, 65))],
        main: [api.store("k", bytes(0, 255, 65)), api.provide("makes", fn.makes)],
      },
    ],
  });

  test("stores and returns bytes", () => {
    const made = [plain(run.host.store.get("k")), run.ask("call", "makes", 1, 2)];
    expect(made).toEqual([Uint8Array.of(0, 255, 65), Uint8Array.of(0, 255, 65)]);
  });
});

describe.each(SCRIPT_ENGINES)("$name", (engine) => {
  const inside = { list: [1, Uint8Array.of(200)], text: "yA==" };
  const run = shareMixed(
    {
      a: [
        engine,
        {
          keeps: [api.store("k", eventName), result(api.load("k"))],
          main: [api.store("made", data(inside)), api.provide("keeps", fn.keeps)],
        },
      ],
    },
    "[HOST]\ntimeout = 0",
  );

  test("makes data with bytes inside", () => {
    expect(plain(run.host.store.get("made"))).toEqual(inside);
  });

  test("passes them through a call and the store", () => {
    const passes = (value) => void expect(run.ask("call", "keeps", value, 2)).toEqual(value);
    fc.assert(fc.property(tree, passes), RUNS);
  });

  test.skipIf(engine.isolated)("takes 16 MiB of them, and not one more", () => {
    const most = Buffer.alloc(16 * 2 ** 20, 200);
    expect(most.equals(run.ask("call", "keeps", most, 2))).toBe(true);
    expect(() => run.ask("call", "keeps", Buffer.alloc(most.length + 1), 2)).toThrow("16 MiB");
  });
});
