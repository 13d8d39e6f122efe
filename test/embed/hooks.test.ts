import { setImmediate } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { createHost, createManualClock } from "../../src/embed/index.ts";
import { makeFolder } from "../support/folder.ts";
import { transcript } from "../support/transcript.ts";

function embed(source = "", options = {}) {
  const records = [];
  const clock = createManualClock(Date.parse("2027-01-01"));
  const folder = makeFolder({ "plugins/js/a.js": source });
  const host = createHost({ folder, clock, log: (record) => records.push(record), ...options });
  onTestFinished(() => host.close());
  return { host, clock, ...transcript(records) };
}

test("a plugin awaits the program inside a filter, on a clock that stands still", async () => {
  const { host } = embed(`api.hook("order", async (order) =>
    ({ ...order, by: api.caller(), user: await api.callAsync("user", order.user) }));`);
  host.provide("user", async (id) => {
    await setImmediate();
    return { id, askedBy: host.caller(), photo: Buffer.from([1, 200]) };
  });
  expect(await host.filterAsync("order", { user: 7 })).toEqual({
    by: "program",
    user: { id: 7, askedBy: "a.js", photo: Uint8Array.of(1, 200) },
  });
});

test("the program has hooks of its own, which can stop, fail and be removed", async () => {
  const { host } = embed('api.hook("h", (n) => n + 1);');
  const first = async (n) => {
    await setImmediate();
    if (n < 0) throw new Error("negative");
    if (n === 0) host.stop();
  };
  host.hook("h", first, { priority: 0 });
  expect(await Promise.all([0, 1].map((n) => host.filterAsync("h", n)))).toEqual([0, 2]);
  expect(await host.collectAsync("h", -1)).toEqual([
    { plugin: "program", error: "negative" },
    { plugin: "a.js", value: 0 },
  ]);
  expect(() => host.filter("h", 1)).toThrow('"h" of program is async; use filter_async');
  expect([host.off(first), host.filter("h", 1), host.caller()]).toEqual([true, 2, undefined]);
});

test("a handler that only returns a promise has its own caller, and stops no filter", async () => {
  const { host, errors } = embed(`api.provide("tell", () => api.send("e"));
    api.hook("h", () => "checked", 9);`);
  const callers = [];
  host.on("e", () => setImmediate().then(() => (callers.push(host.caller()), host.stop())));
  host.hook("h", async () => void (host.call("tell"), await setImmediate(), await setImmediate()));
  expect([await host.filterAsync("h", ""), callers]).toEqual(["checked", ["a.js"]]);
  expect(errors()).toEqual([expect.stringContaining("stop: it comes too late")]);
});

test("advanceAsync lets the program answer before time goes on", async () => {
  const { host, clock, said } = embed(
    'api.timer("1m", async () => api.info(await api.callAsync("db")), true);',
  );
  host.provide("db", async () => "row");
  await clock.advanceAsync(120_000);
  expect(said()).toEqual(["row", "row"]);
});

test("a result whose `then` does the work is asked once", async () => {
  const { host } = embed();
  let queries = 0;
  host.provide("rows", () => ({ then: (resolve) => resolve(++queries) }));
  expect([await host.callAsync("rows"), queries]).toEqual([1, 1]);
});

test("the program's functions have the host's deadline", async () => {
  const { host, clock } = embed("", { settings: { deadline: "2s" } });
  host.provide("never", () => new Promise(() => {}));
  const call = host.callAsync("never");
  clock.advance(2000);
  await expect(call).rejects.toThrow("did not answer within 2s");
});

test("the program can sleep, wait, keep a schedule and act when ready", async () => {
  const { host, clock } = embed('api.timer("1m", () => api.send("rang", 1));', { start: false });
  const seen = [];
  host.onReady(() => seen.push("ready"));
  host.start();
  host.onReady(() => seen.push("ready already"));
  host.schedule("0 * * * *", () => seen.push(host.now() % 3_600_000), "UTC");
  const waits = Promise.all([host.sleep("1h"), host.wait("rang"), host.wait("never", 5)]);
  clock.advance(3_600_000);
  expect([await waits, seen]).toEqual([
    [undefined, { name: "rang", payload: 1 }, null],
    ["ready", "ready already", 0],
  ]);
});

test("closing rejects what the program still waits for, and logs nothing", async () => {
  const { host, errors } = embed('api.provide("slow", () => api.sleep("1h"));');
  host.on("x", () => host.sleep("1h"));
  host.send("x");
  const ends = Promise.allSettled([host.callAsync("slow"), host.wait("never")]);
  await host.close();
  expect([(await ends).map(({ reason }) => reason.message), errors()]).toEqual([
    [expect.stringContaining("it was unloaded"), "the host has been closed"],
    [],
  ]);
  await expect(host.sleep(1)).rejects.toThrow("unloaded");
});
