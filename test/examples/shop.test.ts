import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { expect, test, vi } from "vitest";
import { BIN } from "../support/command.ts";
import { serveExample } from "./server.ts";

const shop = serveExample("shop", (cwd) =>
  execFileSync(process.execPath, [BIN, "build", "plugins/postage.cpp"], { cwd }),
);
const ask = (...request) => shop.ask(...request);
const order = (user, ...items) => ask("/orders", JSON.stringify({ user, items }));
const POT = { sku: "pot", count: 1 };

test("orders that come at once are each checked, priced and numbered", async () => {
  const counts = Array.from({ length: 20 }, (_, index) => index + 1);
  const replies = await Promise.all(
    counts.map((count) => order(count % 2 ? "ada" : "bob", { sku: "tea", count })),
  );
  expect(replies).toEqual(
    counts.map((count) => [
      201,
      {
        id: expect.stringMatching(/^[\da-f-]{36}$/),
        cents: count * (count % 2 ? 405 : 450),
        postage: count > 10 ? 690 : 540,
        notes: count % 2 ? ["A tenth off for you, Ada"] : [],
      },
    ]),
  );
});

test("checks turn orders down", async () => {
  const replies = [order("eve", POT), order("bob", POT, POT, POT), ask("/orders", "{")];
  expect(await Promise.all(replies)).toEqual([
    [422, { refused: "there is no such customer" }],
    [422, { refused: "we do not have 3 of pot" }],
    [422, { refused: "an order needs items, each with a sku and a count" }],
  ]);
});

test("the menu has each plugin's item for that user", async () => {
  const labels = async (user) => (await ask(`/menu?user=${user}`))[1].map(({ label }) => label);
  expect([await labels("ada"), await labels("bob")]).toEqual([
    ["Your rewards", "Your orders"],
    ["Your orders"],
  ]);
});

test("no order passes a plugin that an edit has broken, and the server ends cleanly", async () => {
  const file = path.join(shop.cwd, "plugins/lua/loyalty.lua");
  fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace("if user.vip", 'error("oops") $&'));
  await vi.waitUntil(() => shop.log.includes("loyalty.lua is reloaded"), 20_000);
  expect((await order("bob", POT))[0]).toBe(500);
  shop.server.kill("SIGTERM");
  expect(await once(shop.server, "close")).toEqual([0, null]);
  expect(shop.log).toMatch(
    /of loyalty.lua failed for program: plugins\/lua\/loyalty.lua:\d+: oops/,
  );
});
