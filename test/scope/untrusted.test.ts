// What `trusted = false` does besides the permissions.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { createHost } from "../../src/embed/index.ts";
import { makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";
import { transcript } from "../support/transcript.ts";

const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 5 });

describe.each(["none", "process"])("with isolation = %s", (isolation) => {
  function start(source) {
    const run = startHost({
      "plugins.ini": `[PLUGINS]\np = p.js\n[p]\ntrusted = false\nisolation = ${isolation}`,
      "plugins/js/p.js": source,
    });
    return { ...run, post: (event, payload = "") => run.host.bus.send("test", event, payload) };
  }

  test("send does not wait for it, and its events come in order", () => {
    const run = start('api.on("p.*", (name, text) => console.log(name, text, api.caller()));');
    for (const name of ["p.a", "p.b", "p.a"]) run.post(name, "x");
    expect(run.said()).toEqual([]);
    run.clock.advance(0);
    expect(run.said()).toEqual(["p.a x test", "p.b x test", "p.a x test"]);
  });

  test("a handler that is removed, or runs once, gets no more from the queue", () => {
    const run = start(`const first = api.on("p.x", () => console.log("on", api.off(first)));
      api.on("p.x", () => console.log("once"), { once: true });`);
    for (let left = 3; left > 0; left--) run.post("p.x");
    run.clock.advance(0);
    expect([run.said(), run.warnings()]).toEqual([["on true", "once"], []]);
  });

  test("what overflows its queue is dropped, and counted", () => {
    const run = start('let n = 0; api.on("p.x", () => n++); api.provide("p.count", () => n);');
    const large = "x".repeat(2 ** 20);
    for (const [payload, times] of [
      ["", 10_500],
      [large, 40],
    ]) {
      for (let left = times; left > 0; left--) run.post("p.x", payload);
      run.clock.advance(1);
    }
    const dropped = run.warnings().map((line) => Number(/dropped (\d+) events/.exec(line)[1]));
    expect(dropped).toEqual(isolation === "none" ? [500, 8] : [499, 7]);
    expect(run.ask("call", "p.count") + dropped[0] + dropped[1]).toBe(10_540);
  });

  test("its log lines and errors are limited, and counted", () => {
    const run = start(`let n = 0;
      api.on("p.say", () => { for (let n = 0; n < 150; n++) api.info(n); });
      api.on("p.long", () => console.log("line\\n".repeat(1e6)));
      api.on("p.fail", () => { throw "number " + n++; });`);
    run.post("p.say");
    for (let left = 120; left > 0; left--) run.post("p.fail");
    run.clock.advance(1001);
    expect([run.said().length, run.errors().length, run.warnings()]).toEqual([
      100,
      100,
      [expect.stringContaining("p: dropped 50 log messages"), expect.stringContaining("20 errors")],
    ]);
    run.post("p.long");
    run.clock.advance(1);
    expect(run.said().slice(100)).toEqual([
      expect.stringMatching(/^(line\n){99}line\.\.\. \(\d+ more/),
    ]);
  });

  test("it may not stop an event", () => {
    const run = start('api.on("p.x", () => api.stop());');
    run.send("p.x");
    run.clock.advance(0);
    expect(run.errors()).toEqual([expect.stringContaining("may not stop an event or a filter")]);
  });

  test("it has few repeating timers, and no error suggests another's function", () => {
    const run =
      start(`const tell = (work) => { try { work(); } catch (error) { console.log(error.message); } };
      tell(() => { for (;;) api.timer("1h", () => {}, true); });
      api.on("p.ask", () => tell(() => api.call("p.secret")));`);
    run.host.functions.provide("q.secret", { plugin: "q", invoke: () => "" });
    run.post("p.ask");
    run.clock.advance(0);
    expect(run.said()).toEqual([
      "timer: the plugin is at the limit of 100 repeating timers",
      'call: no plugin provides "p.secret"',
    ]);
  });
});

test("trusted = false is an error for any other language, also from [HOST]", () => {
  const run = startHost({
    "plugins.ini": "[HOST]\ntrusted = false\n[b.py]\ntrusted = true",
    "plugins/python/a.py": "print('ran')",
    "plugins/python/b.py": "",
  });
  expect([run.said(), run.state("b"), run.errors()]).toEqual([
    [],
    "running",
    [expect.stringContaining("a.py failed to load: trusted = false is for Lua and JS")],
  ]);
});

describe("the host never stands still for it", () => {
  /** `spin` tells the program, and then spins until its process is killed. */
  function embed(source, options = {}) {
    const records = [];
    const host = createHost({ folder: makeFolder(), log: (record) => records.push(record) });
    onTestFinished(() => host.close());
    const spin = 'const spin = () => { api.send("p.spins"); (7n ** (10n ** 8n)).toString(); };';
    const settings = { language: "js", trusted: false, timeout: "500ms", ...options };
    host.install("p", { ...settings, source: `${spin}\n${source}` });
    const state = () => host.plugins()[0].state;
    /** Resolves with the plugin's state in a turn of the event loop after it has begun to spin. */
    const spinning = new Promise((resolve) => host.on("p.spins", resolve)).then(state);
    return { host, state, spinning, ...transcript(records) };
  }

  test.each([
    ["in a handler", 'api.on("p.go", spin);'],
    ["in a timer", 'api.on("p.go", () => api.timer(1, spin));'],
    ["after a wait", 'api.on("p.go", async () => { await api.sleep(1); spin(); });'],
    [
      "in a plain call to itself",
      'api.hook("p.h", spin); api.on("p.go", () => api.filter("p.h", 1));',
    ],
  ])("%s", async (_, source) => {
    const { host, state, spinning, errors } = embed(source, { restart: 0 });
    host.send("p.go");
    expect(await spinning).toBe("running");
    await until(() => state() === "failed");
    expect(errors()[0]).toContain("its process was ended by SIGKILL");
  });

  test("in its top level, when it restarts", async () => {
    const { host, spinning } = embed(
      `if (api.has("again")) spin();
       api.on("p.go", () => { api.store("again", 1); "x".repeat(1e9); });`,
      { timeout: "100ms" },
    );
    host.send("p.go");
    expect(await spinning).toBe("loading");
  });

  test("and when a caller chooses to, then not for much longer than the timeout", () => {
    const { host } = embed(`
      api.provide("p.slow", () => { for (const end = Date.now() + 200; Date.now() < end; ); });
      api.provide("p.f", () => { for (;;) api.call("p.slow"); });`);
    expect(() => host.call("p.f")).toThrow("timed out");
  });

  test("a plain call fails rather than overtake a long queue, unless that is another's", async () => {
    const { host } = embed(
      `let n = 0;
       api.on("p.x", () => { for (const end = Date.now() + 200; Date.now() < end; ); n++; });
       api.provide("p.count", () => n);`,
      { timeout: "1s", group: "g" },
    );
    const source = 'api.provide("q.f", () => 1);';
    host.install("q", { language: "js", trusted: false, timeout: "500ms", group: "g", source });
    for (let left = 15; left > 0; left--) host.send("p.x");
    expect(() => host.call("p.count")).toThrow(/its queue takes longer .* use call_async/);
    expect(host.call("q.f")).toBe(1);
    expect(await host.callAsync("p.count")).toBe(15);
    host.send("p.x");
    expect(host.call("p.count")).toBe(16);
  });

  test("while plain calls still nest, in itself and with another process", async () => {
    const source = (me, other) =>
      `api.provide("${me}.down", (n) => n && api.call("${other}.down", n - 1) + 1);`;
    const { host } = embed(source("p", "q"), { calls: "q.*", timeout: "20s" });
    host.install("q", { language: "js", trusted: false, calls: "p.*", source: source("q", "p") });
    const both = (depth) =>
      Promise.all(["p", "q"].map((name) => host.callAsync(`${name}.down`, depth)));
    expect([await both(9), host.call("p.down", 9)]).toEqual([[9, 9], 9]);
    await expect(host.callAsync("p.down", 1000)).rejects.toThrow("depth limit");
    expect(await both(1)).toEqual([1, 1]);
  });
});
