import { expect, test } from "vitest";
import { startHost } from "../../support/host.ts";

const from = (run, caller, name) => {
  const outcomes = [];
  const request = { operation: "call", name, caller, args: [] };
  run.host.functions.askAsync(request, ({ value, error }) => outcomes.push(value ?? error.message));
  return outcomes;
};

test("each caller is told apart after a promise that all share, in helpers and packages too", () => {
  const run = startHost({
    "plugins/node_modules/later/package.json": '{ "type": "module" }',
    "plugins/node_modules/later/index.js":
      "export async function after(promise, work) { await promise; await null; return work(); }",
    "plugins/js/a/who.ts": "export const who = (): unknown => api.caller();",
    "plugins/js/a/index.js": `
      import { after } from "later";
      import { who } from "./who";
      const shared = api.sleep(10);
      async function* items() { await shared; yield 1; }
      api.provide("f", async () => {
        const seen = [shared.then(who), after(shared, who), new Promise((r) => setTimeout(() => r(who())))];
        for await (const _ of items()) seen.push(who());
        await 1;
        try { await Promise.reject(); } catch { seen.push(who()); }
        return (await Promise.all(seen)).join();
      });`,
  });
  const [first, second] = [from(run, "x", "f"), from(run, "y", "f")];
  run.clock.advance(10);
  expect([first, second, run.errors()]).toEqual([["x,x,x,x,x"], ["y,y,y,y,y"], []]);
});

test("stop after a shared promise ends its own filter only, and errors keep their lines", () => {
  const run = startHost({
    "plugins/js/a.js": `
      const shared = api.sleep(10);
      api.hook("h", async (n) => {
        await shared;
        if (n === 1) api.stop();
        if (n === 3) throw new Error("three");
      });
      api.hook("h", (n) => n * 10);
      api.on("x", async () => { await null; api.stop(); });`,
  });
  const outcomes = [1, 2, 3].map((n) => run.askAsync("filter", "h", n));
  run.clock.advance(10);
  expect(outcomes.flat()).toEqual([
    { value: 1 },
    { value: 20 },
    { error: expect.stringContaining("plugins/js/a.js:6: Error: three") },
  ]);
  expect([run.send("x"), run.errors()]).toEqual([false, []]);
});

test.each(["api.sleep(10)", "new Promise((resolve) => setTimeout(resolve, 10))"])(
  "code that spins after %s times out as its handler or call",
  (wait) => {
    const run = startHost({
      "plugins.ini": "[HOST]\ntimeout = 50ms",
      "plugins/js/a.js": `
        const spin = async () => { await ${wait}; for (;;); };
        api.on("x", spin);
        api.provide("f", spin);`,
    });
    run.send("x");
    const outcomes = from(run, "test", "f");
    run.clock.advance(10);
    expect([run.errors(), outcomes]).toEqual([
      [expect.stringMatching(/the handler of "x" failed: .*timed out after 50ms/)],
      [expect.stringMatching(/"f" of a.js failed .*timed out after 50ms/)],
    ]);
  },
);

test.each(["a.js", "a.ts"])(
  "%s can await at its top level, and still tell callers apart",
  (file) => {
    const run = startHost({
      [`plugins/js/${file}`]: [
        'const größe = "await ~~~~~ é🌍", two = await 2, sum = -await (1) + await api.sleep(1).then(() => 4);',
        "for await (const n of [Promise.resolve(two), 5]) { console.log(n); }",
        "const shared = api.sleep(5);",
        'api.provide("f", async () => { await shared; return `${größe} ${sum} ${api.caller()}`; });',
      ].join("\r\n"),
    });
    run.clock.advance(1);
    const answers = [from(run, "x", "f"), from(run, "y", "f")];
    run.clock.advance(5);
    expect([run.errors(), run.said(), answers.flat()]).toEqual([
      [],
      ["2", "5"],
      ["await ~~~~~ é🌍 3 x", "await ~~~~~ é🌍 3 y"],
    ]);
  },
);

test("a top-level loop that cannot be disguised from esbuild still runs", () => {
  const run = startHost({
    "plugins/js/a.js":
      "outer: for await (const stop of [1]) { console.log(stop); continue outer; }",
  });
  expect([run.said(), run.errors()]).toEqual([["1"], []]);
});

test("on_ready waits for a top level that awaits", () => {
  const run = startHost({
    "plugins/js/a.js":
      "api.onReady(() => console.log(late)); const late = await api.sleep(5) ?? 1;",
  });
  run.clock.advance(5);
  expect([run.said(), run.errors()]).toEqual([["1"], []]);
});

test("a late stop does not end the event that has woken its handler", () => {
  const run = startHost({
    "plugins/js/a.js": `
      const gate = new Promise((resolve) => api.on("second", resolve));
      api.on("first", async () => { await gate; api.stop(); });`,
  });
  run.send("first");
  expect([run.send("second"), run.errors()]).toEqual([true, [expect.stringContaining("too late")]]);
});

test.each(["0", "api.caller()"])("a plain call does not run an async function with %s", (use) => {
  const run = startHost({
    "plugins/js/a.js": `
      api.provide("declared", async ({ n } = {}) => console.log("ran", n, await ${use}));
      api.provide("thenable", () => ({ then: (resolve) => resolve("text") }));
      api.provide("no data", async () => () => {});`,
  });
  expect(() => run.ask("call", "declared")).toThrow("use call_async (callAsync in JS)");
  expect([run.said(), from(run, "test", "thenable"), from(run, "test", "no data")]).toEqual([
    [],
    ["text"],
    [expect.stringContaining("the result must be text or data, but got a function")],
  ]);
});

test("a trace has only the plugin's own lines, though its awaits have been rewritten", () => {
  const run = startHost({
    "plugins/js/a.js": `api.on("go", async () => {
      await 0;
      throw new Error(api.caller());
    });`,
  });
  run.host.bus.send("test", "go", "");
  const lines = run.errors().flatMap((error) => [...error.matchAll(/js\/a\.js:(\d+)/g)]);
  expect(new Set(lines.map(([, line]) => line))).toEqual(new Set(["3"]));
});
