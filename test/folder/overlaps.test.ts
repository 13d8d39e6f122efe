import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { plugbus } from "../support/command.ts";
import { makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const ACME = { "plugins.ini": "[HOST]\ntrusted = false", "plugins/js/acme/index.js": "" };
const OTHER = { "plugins/lua/acme.lua": "" };
const COVERS = "acme is not trusted, and its own names would cover those of acme.lua;";
const running = ({ host }) => host.lifecycle.loaded.map(({ name }) => name);

test("a stranger whose own names cover another plugin's does not load", () => {
  const run = startHost({ ...ACME, ...OTHER });
  expect([running(run), run.errors()]).toEqual([["acme.lua"], [expect.stringContaining(COVERS)]]);
});

test("check says so", async () => {
  const { status, stdout } = await plugbus(["check", makeFolder({ ...ACME, ...OTHER })]).ended;
  expect([status, stdout]).toEqual([1, expect.stringContaining(`problem  acme: ${COVERS}`)]);
});

test("it goes when the other arrives, and returns when that has gone", () => {
  const run = startHost(ACME);
  run.edit(OTHER);
  expect([running(run), run.errors()]).toEqual([["acme.lua"], [expect.stringContaining(COVERS)]]);
  fs.rmSync(path.join(run.folder, "plugins/lua/acme.lua"));
  run.edit({});
  expect(running(run)).toEqual(["acme"]);
});

test("one that loads only on request gives way to it", () => {
  const run = startHost({ ...ACME, "plugins/acme.lua": "" });
  expect(run.load("acme.lua")).toBe(false);
  run.edit({});
  expect([running(run), run.errors()]).toEqual([["acme"], [expect.stringContaining(COVERS)]]);
});

test("trusted plugins may have such names", () => {
  expect(running(startHost({ ...ACME, ...OTHER, "plugins.ini": "" }))).toHaveLength(2);
});
