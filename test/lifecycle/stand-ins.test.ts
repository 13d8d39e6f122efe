import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { startHost } from "../support/host.ts";

describe("a check that has been stopped", () => {
  function stopped(restart = 0) {
    const run = startHost({
      "plugins.ini": `[HOST]\nmemory = 16MB\nrestart = ${restart}`,
      "plugins/js/check.js": `
        api.hook("order", (order) => order + " checked");
        api.filter("order", "its own");
        api.on("hoard", () => "x".repeat(1e8));`,
    });
    run.send("hoard");
    expect(run.state("check")).toBe("failed");
    return { ...run, filter: () => run.ask("filter", "order", "tea") };
  }

  test("lets nothing pass until it has restarted, and is left out of a collect", () => {
    const run = stopped(1);
    expect(run.filter).toThrow(/"order" of check.js failed .*not running \(it ran out of memory/);
    expect(run.ask("collect", "order")).toEqual([]);
    run.clock.advance(60_000);
    expect(run.filter()).toBe("tea checked");
  });

  test("nor after an edit that does not load", () => {
    const run = stopped();
    run.edit({ "plugins/js/check.js": "nope();" });
    expect(run.filter).toThrow("not running");
  });

  test.each([
    ["unloads it", (run) => run.unload("check")],
    ["disables it", (run) => run.edit({ "plugins.ini": "[check.js]\nenabled = false" })],
    [
      "deletes it",
      (run) => (fs.rmSync(path.join(run.folder, "plugins/js/check.js")), run.edit({})),
    ],
  ])("is skipped once the user %s", (_, act) => {
    const run = stopped();
    act(run);
    expect(run.filter()).toBe("tea");
  });
});

describe("while a filter waits, a later plugin", () => {
  const marking = (...marks) =>
    marks.map(([mark, priority]) => `api.hook("h", (v) => v + "${mark}", ${priority});`).join("");
  const edit = (run, ...marks) => run.edit({ "plugins/js/b.js": marking(...marks) });
  const error = (text) => ({ error: expect.stringContaining(text) });

  test.each([
    ["is reloaded: each step runs once", (run) => edit(run, ["A", 0], ["B", 2]), { value: "aB" }],
    ["changes its hooks: it fails", (run) => edit(run, ["A", 0]), error("changed before")],
    ["is unloaded: it is skipped", (run) => run.unload("b"), { value: "a" }],
  ])("%s", (_, act, outcome) => {
    const run = startHost({
      "plugins/js/a.js": 'api.hook("h", () => api.sleep(10));',
      "plugins/js/b.js": marking(["a", 0], ["b", 2]),
    });
    const outcomes = run.askAsync("filter", "h", "");
    act(run);
    run.clock.advance(10);
    expect(outcomes).toEqual([outcome]);
  });
});

describe("after a reload, a hook that is added only after a wait", () => {
  const HOOK = 'api.hook("h", () => "checked");';
  const reloadedAs = (source) => {
    const run = startHost({ "plugins/js/a.js": HOOK });
    run.edit({ "plugins/js/a.js": source });
    return { ...run, filter: () => run.ask("filter", "h", "unchecked") };
  };

  test.each([
    `await api.sleep(10); ${HOOK}`,
    `api.onReady(async () => { await api.sleep(10); ${HOOK} });`,
    'await api.sleep(10); throw new Error("a bad edit");',
  ])("lets nothing pass until then: %s", (source) => {
    const run = reloadedAs(source);
    expect(run.filter).toThrow("has yet to add this hook");
    run.clock.advance(10);
    expect(run.filter()).toBe("checked");
  });

  test("is given up at the deadline, or at once if the plugin waits for nothing", () => {
    const waiting = reloadedAs('api.wait("never");');
    waiting.clock.advance(30_000);
    expect([waiting.filter(), reloadedAs("").filter()]).toEqual(["unchecked", "unchecked"]);
  });
});

test("a function that a plugin swaps during a filter does not take the old one's turn", () => {
  const run = startHost({
    "plugins/js/a.js": `
      const old = api.hook("h", () => "old", 2);
      api.hook("h", () => { api.off(old); api.hook("h", () => "new"); }, 1);`,
  });
  expect(run.ask("filter", "h", "kept")).toBe("kept");
});

test("no filter passes unchecked between two versions, or as the host shuts down", async () => {
  const run = startHost({
    "plugins/js/a.js": `api.on("pluginUnloaded", () => {
      try { console.log(api.filter("h", "unchecked")); } catch (error) { console.log(error.message); }
    });`,
    "plugins/js/b.js": 'api.hook("h", () => "checked");',
  });
  run.reload("b");
  await run.host.close();
  expect(run.said()).toEqual(Array(2).fill(expect.stringContaining("it is not running")));
});
