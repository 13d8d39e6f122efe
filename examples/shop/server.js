// A shop whose rules are all in its plugins. README.md is the guide.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { createHost } from "plugbus";
import { findProduct, findUser } from "./database.js";

/** @type {import("plugbus").Host<import("./contract.ts").Shop>} */
const host = createHost({ folder: new URL(".", import.meta.url), start: false });
host.provide("db.user", findUser);
host.provide("db.product", findProduct);
host.start();

// A plugin that has never loaded is on no hook, so its check would be missing.
if (host.plugins().some(({ state }) => state === "failed")) {
  await host.close();
  process.exit(1);
}

/** @typedef {[status: number, body: unknown]} Reply */

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<Reply>}
 */
async function placeOrder(request) {
  const { user, items } = Object(await json(request).catch(() => null));
  const order = await host.filterAsync("order", { user, items, cents: 0, grams: 0, notes: [] });
  if (order.refused) return [422, { refused: order.refused }];
  const postage = host.filter("postage", 0, order.grams);
  host.send("order.placed", order);
  return [201, { id: order.id, cents: order.cents, postage, notes: order.notes }];
}

/**
 * @param {string} user
 * @returns {Promise<Reply>}
 */
async function showMenu(user) {
  const answers = await host.collectAsync("menu", user);
  for (const { plugin, error } of answers) if (error) host.warn(`no menu from ${plugin}: ${error}`);
  return [200, answers.flatMap(({ value }) => value ?? [])];
}

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<Reply>}
 */
async function route(request) {
  const { pathname, searchParams } = new URL(request.url ?? "", "http://shop");
  if (request.method === "POST" && pathname === "/orders") return placeOrder(request);
  if (pathname === "/menu") return showMenu(searchParams.get("user") ?? "");
  return [404, { error: "there are POST /orders and GET /menu" }];
}

const server = createServer(async (request, response) => {
  const [status, body] = await route(request).catch((error) => {
    host.error(error.message);
    return /** @type {Reply} */ ([500, { error: "please try again later" }]);
  });
  response.writeHead(status, { "content-type": "application/json" });
  response.end(`${JSON.stringify(body)}\n`);
});

server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () => {
  host.info(`the shop is at http://127.0.0.1:${Object(server.address()).port}`);
});
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => server.close(() => host.close()));
}
