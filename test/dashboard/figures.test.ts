// What the page makes of the host's snapshots: rates, and places in the picture.
import { expect, test } from "vitest";
import { History } from "../../src/dashboard/page/history.ts";
import { layOut } from "../../src/dashboard/page/layout.ts";

const flow = (from, name, to, count) => ({ kind: "send", from, name, to, count });
const snapshot = (period, ownTime, calls, flows = []) => ({
  period,
  plugins: [{ name: "A", ownTime, calls }],
  flows,
});

test("a cost is for a second, whatever the period, and leaves out what came before", () => {
  const history = new History();
  history.add(snapshot(0.01, 9000, 500));
  expect(history.costOf("A")).toEqual({ times: [], time: 0, calls: 0 });
  history.add(snapshot(1000, 9010, 510));
  history.add(snapshot(3000, 9100, 520));
  expect(history.costOf("A")).toEqual({ times: [10, 30], time: 25, calls: 5 });
  history.add(snapshot(1000, 4, 1));
  expect(history.costOf("A").times).toEqual([10, 30, 4]);
});

test("a flow turns quiet, and goes after a minute", () => {
  const history = new History();
  history.add(snapshot(0, 0, 0));
  history.add(snapshot(2000, 0, 0, [flow("A", "x", "B", 6)]));
  expect(history.streams).toMatchObject([{ count: 6, rate: 3 }]);
  for (let second = 1; second < 60; second++) history.add(snapshot(1000, 0, 0));
  expect(history.streams).toMatchObject([{ count: 6, rate: 0 }]);
  history.add(snapshot(1000, 0, 0));
  expect(history.streams).toEqual([]);
});

test("a crowded picture keeps the busiest, and loses no traffic", () => {
  const streams = Array.from({ length: 40 }, (_, n) => flow("A", `e${n}`, `P${n}`, 2 ** n));
  const { names, receivers, sent, received } = layOut(streams);
  expect(names.map(({ label }) => label)).toEqual([
    ...streams.slice(27).map(({ name }) => name),
    "27 more",
  ]);
  for (const parts of [names, receivers, sent, received]) {
    expect(parts.flatMap((part) => part.streams)).toHaveLength(40);
  }
  expect(received.map(({ from, to }) => from.height - to.height)).toEqual(Array(14).fill(0));
});

test("a plugin called nobody is not taken for nobody", () => {
  const { receivers } = layOut([flow("A", "x", "nobody", 1), flow("A", "y", null, 1)]);
  expect(receivers.map(({ name }) => name)).toEqual(["nobody", null]);
});
