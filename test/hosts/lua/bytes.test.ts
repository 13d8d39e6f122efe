import { describe, expect, test } from "vitest";
import { toValue } from "../../../src/base/values.ts";
import { ENGINES } from "./evaluate.ts";
import { printError, starter } from "./start.ts";

describe.each(ENGINES)("on %s", (engine) => {
  const start = starter(engine);
  const warningsOf = (run) =>
    run.records
      .filter(({ level }) => level === "WARN")
      .map(({ message }) => /a\.lua:(\d+): .*not UTF-8.*api\.bytes/.exec(message)?.[1]);

  test("bytes have a length, compare by content, and join to bytes", () => {
    const run = start(String.raw`local b = api.bytes("\255\0a")
      print(#b, tostring(b) == "\255\0a", b == api.bytes("\255\0a"), b == api.bytes("a"), b == {})
      print(1 .. b .. "z" .. b == api.bytes("1\255\0az\255\0a"), api.bytes(b) == b)`);
    expect(run.said()).toEqual(["3\ttrue\ttrue\tfalse\tfalse", "true\ttrue"]);
  });

  test.each([
    ["api.bytes({})", "bytes: it takes a string, but got a table"],
    ['api.bytes("") .. nil', "attempt to concatenate a nil value"],
    ['api.send("x", { [api.bytes("k")] = 1 })', "got bytes as a key"],
    ['api.send(api.bytes("x"))', "must be text, but got bytes"],
  ])("%s is an error", (expression, message) => {
    expect(start(printError(expression)).said()).toEqual([
      expect.stringMatching(`a.lua:1: .*${message}`),
    ]);
  });

  test("bytes count against the memory limit", () => {
    const run = start(
      'kept = {} api.on("x", function(_, b) kept[#kept + 1] = b end)',
      "memory = 8MB",
    );
    for (let sent = 0; sent < 12; sent++) run.send("x", toValue(new Uint8Array(2 ** 20)));
    expect(run.errors()).toEqual([expect.stringContaining("ran out of memory")]);
  });

  test("a string that is not UTF-8 is repaired, with one warning for each line", () => {
    const run = start(String.raw`for _ = 1, 2 do api.store("k", "\255") end
      api.store("k", { ("x"):rep(99) .. "\255" })
      api.provide("plain", function() return "a\255" end)
      api.provide("async", api.async(function() return { ["\255"] = 1 } end))
      api.store("k", "é\u{fffd}") print("\255") api.info("\255") api.call("plain")`);
    run.askAsync("call", "async");
    expect([run.ask("call", "plain"), warningsOf(run)]).toEqual(["a\ufffd", ["1", "2", "3", "4"]]);
  });

  test("resource gives text or bytes", () => {
    const run = start("", "", {
      "plugins/lua/pack/init.lua": `print(api.resource("a.txt"), api.resource("a.txt", true) == api.bytes("é"))`,
      "plugins/lua/pack/a.txt": "é",
    });
    expect([run.said(), run.errors()]).toEqual([["é\ttrue"], []]);
  });
});
