// Each @ts-expect-error is itself an error unless tsc finds the mistake below it.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { plugbus } from "../support/command.ts";
import { makeFolder, ROOT, write } from "../support/folder.ts";

const CONTRACT = `
export interface Order { total: number }
export interface Shop {
  events: { "order.placed": Order; "order.lost": string; opened: void };
  functions: { price(sku: string): number; "db.user"(id: number): Promise<{ vip: boolean }> };
  hooks: { order(order: Order, coupon: string): Order; menu(): string };
}`;

const DECLARED = `
api.on("order.placed", (_, order) => order.total.toFixed());
api.on("order.*", (_, payload) => typeof payload === "string" || payload.total);
api.off(api.on("pluginLoaded", (_, name) => name.toUpperCase(), { once: true }));
api.send("opened");
api.provide("price", (sku) => sku.length);
api.off(api.hook("order", async (order, coupon) => (coupon ? { total: order.total / 2 } : null)));
api.hook("order", () => {}, { priority: 0 });
api.call("price", "tea").toFixed();
(await api.callAsync("db.user", 1)).vip satisfies boolean;
(await api.filterAsync("order", { total: 1 }, "")).total.toFixed();
for (const answer of api.collect("menu")) if (answer.error === undefined) answer.value.trim();
await api.wait("order.*", { timeout: "1s" });
const heard = await api.wait("order.*", "1s");
if (heard?.name === "order.placed") heard.payload.total.toFixed();
${[
  'api.on("order.plased", () => {})',
  'api.on("ordre.*", () => {})',
  'api.on("order.placed", (_, order) => order.totl)',
  'api.send("order.placed", { total: "1" })',
  'api.send("order.placed")',
  'api.provide("price", () => "free")',
  'api.call("prize", "tea")',
  'api.call("db.user", 1)',
  'api.callAsync("db.user", "1")',
  'api.hook("oder", () => {})',
  'api.hook("order", () => 5)',
  'api.filter("order", { total: 1 })',
  'api.collectAsync("menus")',
  'api.wait("closed")',
]
  .map((line) => `// @ts-expect-error\n${line};`)
  .join("\n")}`;

const UNDECLARED = `
api.on<{ n: number }>("any", (_, { n }) => api.send("other", { n, bytes: new Uint8Array(n) }));
api.provide("f", (a: number) => a)(1).toFixed();
api.hook("h", () => 1, { priority: 1 });
await api.filterAsync("h", api.call("f", 1));
// @ts-expect-error
api.send(1);`;

test("a contract checks a program and its plugins, and without one any name passes", async () => {
  const cwd = makeFolder();
  await plugbus(["init"], { cwd }).ended;
  fs.mkdirSync(path.join(cwd, "node_modules"));
  fs.symlinkSync(ROOT, path.join(cwd, "node_modules/plugbus"));
  const program = (body, contract = "") => `import { createHost, type Host } from "plugbus";
    import type { Shop } from "./contract.ts";
    const api = createHost${contract}();
    api satisfies Host${contract};
    ${body}`;
  const project = (...files) =>
    JSON.stringify({
      extends: "./plugins/tsconfig.json",
      compilerOptions: { skipLibCheck: false },
      include: [],
      files: [...files, ".plugbus/api.d.ts"],
    });
  write(cwd, {
    "contract.ts": CONTRACT,
    "declared-program.ts": program(DECLARED, "<Shop>"),
    "partly-declared-program.ts": program('api.send("any", 1);', '<Pick<Shop, "hooks">>'),
    "undeclared-program.ts": program(UNDECLARED),
    "declared-plugin.ts": `import api, { hook } from "api";
      import type { Shop } from "./contract.ts";
      declare module "api" { interface Contract extends Shop {} }
      // @ts-expect-error
      hook("oder", () => {});
      ${DECLARED}`,
    "undeclared-plugin.ts": `${UNDECLARED}\napi.call<number>("f").toFixed();`,
    "declared.json": project("declared-plugin.ts", "declared-program.ts"),
    "undeclared.json": project(
      ...["undeclared-plugin.ts", "undeclared-program.ts", "partly-declared-program.ts"],
    ),
  });
  for (const name of ["declared.json", "undeclared.json"]) {
    const tsc = path.join(ROOT, "node_modules/typescript/bin/tsc");
    const { status, stdout } = spawnSync(process.execPath, [tsc, "-p", name], { cwd });
    expect([String(stdout), status]).toEqual(["", 0]);
  }
});
