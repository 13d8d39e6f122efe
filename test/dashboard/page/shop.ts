// The host and the page that most cases share. Each leaves them fit for the others.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { afterAll, expect, onTestFinished } from "vitest";
import { BIN } from "../../support/command.ts";
import { makeFolder } from "../../support/folder.ts";
import { ADDRESS, post } from "../support.ts";
import { newPage, statusOf } from "./browser.ts";

/** Wherever it shows, it must be these very characters. */
export const MARKUP = "<img src=x onerror=alert(1)>";

export const SHOP = {
  "plugins.ini": `
[PLUGINS]
Till = lua/till.lua
Stock Room = lua/stock.lua
[Stock Room]
storage = private
hears = order
net = api.example.com
[Till.config]
pin = \${env:TILL_PIN:-none}
`,
  "plugins/lua/till.lua": `
    local api = require("api")
    api.timer(50, function() api.send("order", { id = 7 }); api.send("${MARKUP}") end, true)
    api.provide("price", function(amount) return amount * 2 end)
    api.hook("tax", function(amount) return amount + 1 end)
    api.on("echo", function(_, payload) api.warn(type(payload), api.json.encode(payload)) end)
    api.on("break", function() error("${MARKUP}") end)
    api.store("a key", "${MARKUP}")
    api.store("totals", { sold = 3 })
    api.store("pin", api.config("pin"))
    api.info("the till is open")`,
  "plugins/lua/stock.lua": `
    local api = require("api")
    api.on("order", function()
      local began = os.clock()
      while os.clock() - began < 0.003 do end
      api.call("price", 1)
    end)
    api.store("shelf", "full")
    api.info("${MARKUP}")`,
  "plugins/lua/broken.lua": `error("${MARKUP}")`,
};

const folder = makeFolder(SHOP, afterAll);
let child, shop;
afterAll(() => void child?.kill("SIGKILL"));

async function start() {
  const args = ["--no-node-snapshot", BIN, "run", folder, "--ui", "--no-watch"];
  child = spawn(process.execPath, args, { env: { ...process.env, TILL_PIN: "a-long-secret" } });
  const lines = [];
  createInterface({ input: child.stdout }).on("line", (line) => lines.push(line));
  const until = (text) => expect.poll(() => lines.join("\n")).toMatch(text);
  await until(ADDRESS);
  const [address] = ADDRESS.exec(lines.join("\n"));
  const command = async (...words) => (await post(address, "command", { words }))[0].value;
  return { folder, address, until, command, ...(await newPage(address)) };
}

export async function visitShop(view) {
  const { address, page, faults } = (shop ??= await start());
  onTestFinished(() => expect(faults.splice(0)).toEqual([]));
  await page.goto(`${address}#${view}`);
  await statusOf(page).toBe("Live");
  return shop;
}
