// Searching, adding, updating and removing, against a registry on loopback and a catalogue on disk.
import { expect, test } from "vitest";
import { luaPackage, snapshot, startRegistry } from "../../packages/support.ts";
import { makeFolder } from "../../support/folder.ts";
import { runWithUi, serve } from "../support.ts";
import { find, open, seen } from "./browser.ts";
import { MARKUP } from "./shop.ts";

const registry = await startRegistry();

function withCatalogue(url) {
  const entry = { id: "snake", name: "Snake", description: MARKUP, author: MARKUP, type: "Python" };
  const plugins = [{ ...entry, releases: [{ version: "1", url: registry.url + url }] }];
  return {
    "plugins.ini": "[HOST]\ncatalog = catalog.json\n",
    "catalog.json": JSON.stringify({ plugins }),
    "plugins/lua/own.lua": "",
  };
}

test("a package is found, shows what it asks for, and is added, updated and removed", async () => {
  registry.publish(luaPackage("Greeter", { options: { net: "api.example.com" } }));
  const host = await runWithUi(withCatalogue("/snake.py"));
  const page = await open(host.address, { view: "packages" });
  const [dialog, added] = [page.getByRole("dialog"), find(page, "region", "Added")];
  await find(page, "button", "Search").click();
  await seen(find(page, "list", "Found")).toBe(
    `greeter 1.0.0 npm Add Snake 1 catalogue ${MARKUP} by ${MARKUP} Add`,
  );

  await find(page, "button", "Add greeter").click();
  await seen(dialog).toMatch(/Greeter a lua plugin from greeter 1\.0\.0 .*api\.example\.com/);
  await seen(dialog).not.toContain("Trusted code");
  await find(dialog, "button", "Add").click();
  await host.until("Greeter 1.0.0 runs");
  await seen(added).toContain("Greeter greeter 1.0.0");

  registry.publish(luaPackage("Greeter", { options: { net: "b.example" } }, { version: "1.1.0" }));
  await find(page, "button", "Update Greeter").click();
  await seen(dialog).toContain("b.example");
  await find(dialog, "button", "Update").click();
  await seen(find(page, "status", "Progress")).toMatch(/updated Greeter.* from 1\.0\.0/);

  await find(page, "button", "Remove Greeter").click();
  await find(dialog, "button", "Remove").click();
  await seen(added).toContain("No shared plugin has been added");
});

test("trusted code is called so, and declining or stopping leaves the folder as it was", async () => {
  const folder = makeFolder(withCatalogue("/snake.py"));
  const before = snapshot(folder);
  const page = await open((await serve(folder)).address, { view: "packages" });
  const spec = find(page, "textbox", "Package");
  registry.routes.set("/snake.py", "import api");
  await spec.fill("snake");
  await spec.press("Enter");
  await seen(page.getByRole("dialog")).toContain("Trusted code");
  await page.keyboard.press("Enter");
  await page.keyboard.press("Escape");
  await seen(find(page, "region", "Add snake")).toContain("it was not agreed to");
  expect(snapshot(folder)).toEqual(before);

  const download = new Promise((resolve) => registry.routes.set("/snake.py", resolve));
  await spec.press("Enter");
  await download;
  await seen(find(page, "status", "Progress")).toMatch(/snake/i);
  expect(snapshot(folder)).not.toEqual(before);
  await find(page, "button", "Stop").click();
  await seen(find(page, "status", "Progress")).toContain("interrupted");
  await expect.poll(() => snapshot(folder)).toEqual(before);
});
