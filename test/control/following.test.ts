import { expect, test } from "vitest";
import { controlled } from "./support.ts";

const CHAIN = {
  "plugins/lua/a.lua": `api.on("go", function() api.call("spin") api.send("inner", { 1 }) end)
    api.on("say", function(_, text) api.info(text) end)`,
  "plugins/lua/b.lua": `api.on("go", function() api.stop() end) api.on("inner", function() end)
    api.provide("spin", function() local till = os.clock() + 0.02 repeat until os.clock() > till end)`,
};
const valuesOf = (items) => items.map(({ value }) => value);

test("a trace has all that an event sets off, with each handler's time", async () => {
  const run = await controlled(CHAIN);
  const items = (await run.follow("trace", "go")).read();
  run.send("inner");
  run.send("go", "hi");
  await expect.poll(() => items.length).toBe(1);
  expect(items[0].lines.map((line) => line.replace(/ [\d.]+ ms$/, ""))).toEqual([
    'go "hi" from test',
    "+ a.lua",
    "|   call spin from a.lua",
    "|   + b.lua",
    "|   inner [1] from a.lua",
    "|   + b.lua",
    "+ b.lua",
    "+ stopped by b.lua",
  ]);
  const [outer] = items[0].value.steps;
  const inner = outer.nested[0].steps[0];
  expect([inner.time > 10, outer.time > inner.time]).toEqual([true, true]);
});

test("watch counts who reaches whom, beside a trace, and the last to leave takes the cost away", async () => {
  const run = await controlled(CHAIN);
  const [watch, trace] = [await run.follow("watch"), await run.follow("trace", "*")];
  for (const event of ["go", "go", "unheard"]) run.send(event);
  const items = watch.read();
  await expect
    .poll(() => items.flatMap(({ lines }) => lines))
    .toEqual([
      "2 × send go: test -> a.lua",
      "2 × send go: test -> b.lua",
      "2 × call spin: a.lua -> b.lua",
      "2 × send inner: a.lua -> b.lua",
      "1 × send unheard: test -> (nobody)",
    ]);
  expect(items.at(-1).value.plugins[0]).toMatchObject({
    name: "a.lua",
    state: "running",
    calls: 2,
  });
  watch.leave();
  trace.leave();
  await expect.poll(() => run.host.observers.begin).toBe(undefined);
});

test("a flood of ever new names is counted in full, in bounded room", async () => {
  const run = await controlled(CHAIN);
  const [watch, trace] = [await run.follow("watch"), await run.follow("trace", "*")];
  for (let index = 0; index < 5000; index++) run.host.bus.send("test", `e${index}`, "");
  const [snapshots, traces] = [watch.read(), trace.read()];
  const flows = () => valuesOf(snapshots).flatMap((each) => each.flows);
  await expect.poll(() => flows().reduce((sum, { count }) => sum + count, 0)).toBe(5000);
  await expect
    .poll(() => valuesOf(traces).reduce((sum, { skipped = 1 }) => sum + skipped, 0))
    .toBe(5000);
  expect([flows().length < 600, traces.length < 2000]).toEqual([true, true]);
});

test("logs begins with the latest lines", async () => {
  const run = await controlled(CHAIN);
  for (let index = 0; index < 250; index++) run.send("say", `${index}`);
  const items = (await run.follow("logs")).read();
  run.send("say", "two\nlines");
  await expect.poll(() => items.length).toBe(201);
  expect([items[0].value, items.at(-1).lines]).toEqual([
    expect.objectContaining({ level: "INFO", plugin: "a.lua", message: "50" }),
    ["[INFO] a.lua: two", "    lines"],
  ]);
});

test("a reader that does not read holds nothing up, and is told what it has missed", async () => {
  const run = await controlled(CHAIN);
  const logs = await run.follow("logs");
  for (let index = 0; index < 2000; index++) run.host.log.write("INFO", "a", "x".repeat(10_000));
  expect((await run.ctl("keys")).value).toEqual([]);
  const items = logs.read();
  await expect
    .poll(() => valuesOf(items).reduce((sum, { skipped = 1 }) => sum + skipped, 0))
    .toBe(2000);
  expect(items.length).toBeLessThan(500);
});
