import { describe, expect, test, vi } from "vitest";
import { launch } from "../support/command.ts";
import { startHost } from "../support/host.ts";

const withScript = (source, options = "") =>
  startHost({ "plugins.ini": `[HOST]\n${options}`, "plugins/js/a.js": source });

describe("against a plugin's limits count", () => {
  test("its waits", () => {
    const run = withScript(`for (let n = 0; n < 100000; n++) api.sleep("1h");
      api.wait("x").catch((error) => console.log(error.message));`);
    expect(run.said()).toEqual(["wait: the plugin is at the limit of 100,000 waits"]);
  });

  test("the calls that it has yet to answer", () => {
    const run = withScript('api.provide("f", () => new Promise(() => {}));');
    const ended = Array.from({ length: 100_001 }, () => run.askAsync("call", "f")).flat();
    expect(ended).toEqual([{ error: expect.stringContaining("limit of 100,000 calls") }]);
  });

  test.each([
    ["the arguments of its calls", "() => new Promise(() => {})", "big"],
    ["the results that it has yet to take", "() => big", ""],
  ])("%s", (_, provider, argument) => {
    const run = withScript(
      `const big = "x".repeat(1e6);
       api.provide("f", ${provider});
       api.on("go", () => { for (let n = 0; n < 100; n++) api.callAsync("f", ${argument}); });`,
      "memory = 16MB\nrestart = 0",
    );
    run.send("go");
    expect([run.state("a"), run.errors().at(-1)]).toEqual([
      "failed",
      expect.stringContaining("it ran out of memory"),
    ]);
  });

  test("but not values that have arrived", () => {
    const run = withScript(
      `api.provide("f", async (text) => text);
       for (let n = 0; n < 100; n++) await api.callAsync("f", "x".repeat(1e6));
       console.log("done");`,
      "memory = 32MB",
    );
    expect([run.said(), run.errors()]).toEqual([["done"], []]);
  });
});

test("handlers that time out after a wait add up to three in a row", () => {
  const run = withScript(
    'api.on("x", async () => { await api.sleep(1); for (;;); });',
    "timeout = 30ms\nrestart = 0",
  );
  for (let round = 0; round < 3; round++) {
    run.send("x");
    run.clock.advance(1);
  }
  expect(run.errors().at(-1)).toContain("a.js was stopped: it timed out 3 times in a row");
});

test("an error that comes after the deadline is logged", () => {
  const run = withScript(
    'api.provide("f", async () => { await api.sleep(20); throw new Error("late"); });',
    "deadline = 10ms",
  );
  const outcomes = run.askAsync("call", "f");
  run.clock.advance(20);
  expect([outcomes.length, run.errors()]).toEqual([
    1,
    [expect.stringMatching(/nobody waits for any more failed: plugins\/js\/a.js:1: Error: late/)],
  ]);
});

describe("calls that never really wait starve nothing", () => {
  const LOOP = `api.provide("f", () => 1);
    let calls = 0;
    api.provide("calls", () => calls);
    api.onReady(async () => { for (;;) calls += await api.callAsync("f"); });`;

  test("on the real clock", async () => {
    const running = launch({ "plugins/js/a.js": `${LOOP} api.timer(50, () => api.info("beat"));` });
    await running.until("beat");
    expect((await running.quit()).errors()).toEqual([]);
  });

  test("on a clock that stands still", async () => {
    const run = withScript(LOOP);
    const first = run.ask("call", "calls");
    await vi.waitUntil(() => run.ask("call", "calls") > first, 20_000);
    expect(run.errors()).toEqual([]);
  });
});
