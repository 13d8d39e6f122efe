import { expect, test } from "vitest";
import { startHost } from "../support/host.ts";

const FRAGILE = (word) =>
  `print("${word}") api.on("break", function() local s = ("x"):rep(1e9) end)`;
const start = (ini = "") => startHost({ "plugins.ini": ini, "plugins/lua/a.lua": FRAGILE("up") });

/** Breaks the plugin, and returns how long it then stays down. */
function downtime(run) {
  run.send("break");
  let waited = 0;
  for (; run.state("a") === "failed" && waited < 5000; waited += 50) run.clock.advance(50);
  return run.state("a") === "failed" ? "for good" : waited;
}

test("restarts back off, and end after three", () => {
  const run = start();
  expect([1, 2, 3, 4].map(() => downtime(run))).toEqual([250, 500, 1000, "for good"]);
  run.host.printList();
  expect(run.said("host").at(-1)).toMatch(
    /failed +it ran out of memory .*; given up after 3 restarts$/,
  );
});

test.each([
  ["[HOST]\nrestart = 0", ["for good"]],
  ["[HOST]\nrestart = 0\n[a]\nrestart = 1", [250, "for good"]],
])("%j", (ini, expected) => {
  const run = start(ini);
  expect(expected.map(() => downtime(run))).toEqual(expected);
});

test("a minute of running, an edit or a load gives the tries back", () => {
  const run = start("[a]\nrestart = 1");
  expect(downtime(run)).toBe(250);
  run.clock.advance(60_000);
  expect([downtime(run), downtime(run)]).toEqual([250, "for good"]);
  run.edit({ "plugins/lua/a.lua": FRAGILE("edited") });
  expect([downtime(run), downtime(run)]).toEqual([250, "for good"]);
  run.load("a");
  expect(downtime(run)).toBe(250);
});

test("a restart runs the last good version, and not a bad edit", () => {
  const run = start();
  run.edit({ "plugins/lua/a.lua": "x = = 1" });
  expect([downtime(run), run.said()]).toEqual([250, ["up", "up"]]);
});

test.each([
  ["unloaded", (run) => run.unload("a")],
  ["disabled", (run) => run.edit({ "plugins.ini": "[a]\nenabled = false" })],
  ["shut down", (run) => run.host.close()],
])("a plugin that is %s while it waits is not restarted", async (_, intervene) => {
  const run = start();
  run.send("break");
  await intervene(run);
  run.clock.advance(5000);
  expect(run.said()).toEqual(["up"]);
});

test("a bad edit during the wait does not call the restart off", () => {
  const run = start();
  run.send("break");
  run.edit({ "plugins/lua/a.lua": "x = = 1" });
  run.clock.advance(250);
  expect([run.state("a"), run.said()]).toEqual(["running", ["up", "up"]]);
});

test("a restart that fails is tried again, so a dependent outlasts its dependency's breakdown", () => {
  const run = startHost({
    "plugins.ini": "[b]\nrequires = a\npriority = 0",
    "plugins/lua/a.lua": FRAGILE("a"),
    "plugins/lua/b.lua": FRAGILE("b"),
  });
  run.send("break");
  run.clock.advance(750);
  expect([run.state("a"), run.state("b")]).toEqual(["running", "running"]);
});
