import { performance } from "node:perf_hooks";
import { afterEach, expect, test, vi } from "vitest";
import { FairShare } from "../../../hosts/process/fair-share.ts";

afterEach(() => {
  vi.restoreAllMocks();
});

function withClock() {
  const clock = { now: 0 };
  vi.spyOn(performance, "now").mockImplementation(() => clock.now);
  const share = new FairShare();
  const serve = (milliseconds: number) => {
    clock.now += milliseconds;
    share.spend(clock.now - milliseconds);
  };
  return { clock, share, serve };
}

test("a process that never stops asking gets a tenth of the host's time", () => {
  const { clock, share, serve } = withClock();
  for (let request = 0; request < 10_000; request++) {
    clock.now += share.pause;
    serve(1);
  }
  expect(10_000 / clock.now).toBeCloseTo(0.1, 3);
});

test("a long rest saves up no more than one short burst", () => {
  const { clock, share, serve } = withClock();
  clock.now += 3_600_000;
  serve(5);
  expect(share.pause).toBe(0);
  serve(10);
  expect(share.pause).toBeGreaterThan(0);
});
