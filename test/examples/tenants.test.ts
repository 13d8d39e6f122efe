import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect, test, vi } from "vitest";
import { serveExample } from "./server.ts";

const service = serveExample("tenants");
const sample = (name) => fs.readFileSync(path.join(service.cwd, "samples", name));
const refused = (text) => [422, { error: expect.stringContaining(text) }];

test("its log has no advice on files", () => {
  expect(service.log).toContain("ready: there are no plugins yet\n");
});

test("a customer's script runs, keeps its keys, and outlasts a bad upload", async () => {
  const upload = (source) => service.ask("/acme?language=lua", source, "PUT");
  expect(await upload(sample("acme.lua"))).toEqual([200, "installed"]);
  expect(await service.ask("/acme", '{"a":1}')).toEqual([200, { a: 1, number: 1, plan: "gold" }]);
  expect(await upload("\nerror('oops')")).toEqual(refused(":2: oops"));
  expect((await service.ask("/acme", '{"a":1}'))[1].number).toBe(2);
  expect(await service.ask("/snake?language=python", "pass", "PUT")).toEqual(refused("languages"));
});

test("another customer sees and reaches nothing of it", async () => {
  await service.ask("/rival", sample("rival.js"), "PUT");
  expect(
    await Promise.all(['"peek"', '"call"', '"forge"'].map((what) => service.ask("/rival", what))),
  ).toEqual([[200, []], refused("the option calls"), refused("an event of the host")]);
});

test("no error gives its name away", async () => {
  expect(await service.ask("/acmi", "1")).toEqual([404, { error: "there is no such customer" }]);
  await service.ask("/acmi", "// It provides nothing.", "PUT");
  expect(await service.ask("/acmi", "1")).toEqual([
    422,
    { error: 'call_async: no plugin provides "acmi.transform"' },
  ]);
});

test("nor holds it up", async () => {
  let frozen;
  service.ask("/rival", '"freeze"').then((reply) => (frozen = reply));
  let served = 0;
  while (!frozen) served += Number((await service.ask("/acme", '{"a":1}'))[0] === 200);
  expect([frozen, served > 5]).toEqual([refused("timed out"), true]);
  await vi.waitUntil(() => service.log.includes("rival is restarted"), 20_000);
  expect(await service.ask("/rival", undefined, "DELETE")).toEqual([200, true]);
  service.server.kill("SIGTERM");
  expect(await once(service.server, "close")).toEqual([0, null]);
});
