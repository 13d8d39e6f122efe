// What child processes print, and what they do to the host's own streams.
import fs from "node:fs";
import { expect, test } from "vitest";
import { launch, runOnce } from "../../support/command.ts";
import { startHost } from "../../support/host.ts";
import { cPlugin } from "../../support/native.ts";
import { PRINTED, printedIn, PRINTER } from "./printer.ts";

const ini = (more = "") => ({
  "plugins.ini": `[PLUGINS]\nP = p\n[P]\nisolation = process\nrestart = 0\n${more}`,
});
const O_NONBLOCK = 0o4000;

test.each(["print", "crash"])("all that a native child writes arrives: %s", (event) => {
  const run = startHost({ ...ini(), "plugins/p.cpp": PRINTER });
  run.send(event);
  if (event === "print") run.unload("P");
  expect(printedIn(run)).toEqual(PRINTED);
});

test("a child that prints without end times out, with no line missing", () => {
  const top = 'event_handler(h) { for (long n = 0; ; n++) printf("%ld\\n", n); }';
  const run = startHost({
    ...ini("timeout = 200ms"),
    "plugins/p.c": cPlugin({ top, init: 'plugin_on("x", h);' }),
  });
  run.send("x");
  expect(run.errors()).toEqual([expect.stringContaining("timed out")]);
  expect(run.said().length).toBeGreaterThan(0);
  expect(run.said().findIndex((line, n) => line !== String(n))).toBe(-1);
});

test("last words arrive while a program that the child started holds the pipe", () => {
  const top = `#include <stdlib.h>
    event_handler(h) { if (system("sleep 2 &") == 0) printf("no end"); abort(); }`;
  const run = startHost({ ...ini(), "plugins/p.c": cPlugin({ top, init: 'plugin_on("x", h);' }) });
  run.send("x");
  expect(run.said()).toEqual(["no end"]);
});

test.runIf(process.platform === "linux")("a child leaves the host's streams blocking", async () => {
  const running = launch({ ...ini(), "plugins/p.c": cPlugin({}) });
  await running.until("ready: 1");
  const flags = [1, 2].map((stream) => {
    const info = fs.readFileSync(`/proc/${running.child.pid}/fdinfo/${stream}`, "utf8");
    return Number.parseInt(/flags:\s*(\d+)/.exec(info)[1], 8) & O_NONBLOCK;
  });
  expect(flags).toEqual([0, 0]);
});

test.runIf(process.platform === "linux")("stats measures a child without ps", async () => {
  const files = { ...ini(), "plugins/p.c": cPlugin({}) };
  const run = await runOnce(files, { lines: ["stats"], env: { PATH: "" } });
  expect(run.said("host")).toContainEqual(expect.stringMatching(/^P .* [1-9]\d+\.\d MB$/));
});
