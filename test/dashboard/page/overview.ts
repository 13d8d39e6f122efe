// The overview: the plugins, the picture of the traffic, and how the page can be used.
import { expect, test } from "vitest";
import { write } from "../../support/folder.ts";
import { find, seen, statusOf } from "./browser.ts";
import { MARKUP, SHOP, visitShop } from "./shop.ts";

const rowOf = (page, name) => find(page, "rowgroup", name);

test("it shows each plugin's state, permissions, cost and last error, and loads them", async () => {
  const { page, folder, command } = await visitShop("overview");
  const [stock, broken] = [rowOf(page, "Stock Room"), rowOf(page, "broken.lua")];
  await seen(broken).toMatch(/ failed .*broken\.lua:1: /);
  await seen(broken).toContain(MARKUP);
  await seen(page.locator(".opener bdi")).toBe("broken.lua Till Stock Room");
  await seen(stock).toMatch(/ running sandbox network private keys [1-9][\d.]* ms [1-9][\d.]*\/s/);
  await command("send", "break");
  await seen(rowOf(page, "Till")).toMatch(/Last error \S*till\.lua:7: <img/);

  await find(stock, "button", "Stock Room lua").click();
  await seen(stock).toMatch(/Hears its own names, order Sends anything .*Network api.example.com/);
  await seen(stock).toMatch(/Slowest order, .* Memory [\d.]+ MB/);

  await find(page, "button", "Unload Stock Room").click();
  await seen(stock.locator(".state")).toBe("unloaded");
  await find(page, "button", "Load Stock Room").click();
  await seen(stock.locator(".state")).toBe("running");
  write(folder, { "plugins/lua/stock.lua": "not lua" });
  await find(page, "button", "Reload Stock Room").click();
  await seen(stock.getByRole("alert")).toMatch(/^cannot reload: .*its last good version runs on/);
  write(folder, SHOP);
  expect(await page.locator("main img").count()).toBe(0);
});

test("it draws who sends what to whom, and traces a name with each handler's time", async () => {
  const { page } = await visitShop("overview");
  const column = (name) => seen(find(page, "list", name).locator("bdi"));
  await column("What").toContain(MARKUP);
  await column("To").toMatch(/Stock Room.* nobody$/);
  await find(page, "list", "To").getByRole("button", { name: "Stock Room" }).click();
  await column("What").toBe("price order");
  await column("From").toBe("Stock Room Till");
  await column("To").toBe("Till Stock Room");
  expect(await page.locator(".wire").count()).toBe(4);

  await find(page, "button", "As a table").click();
  await seen(find(page, "region", "Traffic")).toMatch(/Stock Room call price Till [1-9]/);
  await find(page, "button", "As a picture").click();

  await find(page, "list", "What").getByRole("button", { name: "order" }).click();
  const handlers = find(page, "region", "Handlers");
  await seen(handlers).toMatch(
    /order {"id":7} from Till Stock Room [\d.]+ ms call price 1 Till \d/,
  );
  await seen(find(page, "region", "Trace")).toContain("Recorded 25 traces");
  await find(page, "textbox", "Name to trace").fill("a*b");
  await page.keyboard.press("Enter");
  await seen(page.getByRole("alert")).toMatch(/^cannot trace: /);
});

test("it works by keyboard, in light and dark, and on a narrow screen", async () => {
  const viewport = { width: 340, height: 700 };
  const { page } = await visitShop("overview");
  await page.setViewportSize(viewport);
  await page.emulateMedia({ colorScheme: "dark" });
  await seen(find(page, "list", "What")).toContain("order");
  const focus = page.locator(":focus");
  await find(page, "link", "Overview").focus();
  for (let presses = 0; ; presses++) {
    expect(presses).toBeLessThan(40);
    await page.keyboard.press("Tab");
    if ((await focus.getAttribute("aria-label")) === "Unload Till") break;
  }
  await page.keyboard.press("Enter");
  await seen(focus).toBe("Load");
  await focus.and(page.locator('[aria-disabled="false"]')).press("Space");
  await seen(focus).toBe("Unload");

  const lightness = () =>
    page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).color)));
  expect(await lightness()).toBeGreaterThan(200);
  await find(page, "combobox", "Colours").selectOption("Light");
  await page.reload();
  await statusOf(page).toBe("Live");
  expect(await lightness()).toBeLessThan(50);

  for (const link of await page.getByRole("link").all()) {
    await link.press("Enter");
    await expect.poll(() => link.getAttribute("aria-current")).toBe("page");
    const width = await page.evaluate(() => document.documentElement.scrollWidth);
    expect(width, await link.innerText()).toBeLessThanOrEqual(viewport.width);
  }
});
