// What the page says when the host hangs or goes, and how it comes back.
import { expect, test } from "vitest";
import { launch } from "../../support/command.ts";
import { makeFolder, write } from "../../support/folder.ts";
import { runWithUi, serve } from "../support.ts";
import { find, open, seen, statusOf } from "./browser.ts";

test("it waits for a host, says when that is gone, and connects to the next", async () => {
  const folder = makeFolder({ "plugins.ini": "" });
  const dashboard = await serve(folder);
  const page = await open(dashboard.address);
  await statusOf(page).toBe("No host");
  const first = launch({}, { folder });
  await statusOf(page).toBe("Live");
  await seen(find(page, "region", "Plugins")).toContain("There are no plugins yet");
  first.child.kill("SIGKILL");
  await seen(page.getByRole("alert")).toMatch(/^No host runs/);

  write(folder, { "plugins/lua/late.lua": "" });
  launch({}, { folder });
  await seen(find(page, "rowgroup", "late.lua")).toContain("running");
  expect(await page.getByRole("alert").count()).toBe(0);
  await find(page, "link", "Log").click();
  await seen(page.getByRole("log")).toMatch(/no plugins.* connected again.* 1 plugin running/);

  await dashboard.close();
  await seen(page.getByRole("alert")).toMatch(/^The dashboard's server is gone/);
  await serve(folder, Number(new URL(dashboard.address).port));
  await seen(page.getByRole("alert")).toMatch(/Open the new address/);
});

test("under run --ui it is served while the host hangs, and says so until that is over", async () => {
  const host = await runWithUi({
    "plugins/python/stuck.py": `
import api, os, time
@api.on("hang")
def hang(name, file):
    while not os.path.exists(file):
        api.info("still here")
        time.sleep(0.1)
`,
    "plugins.ini": "[stuck.py]\ntimeout = 60s\n",
  });
  await host.until("1 plugin running");
  const page = await open(host.address);
  await statusOf(page).toBe("Live");
  host.type(`send hang ${host.folder}/released`);
  await seen(page.getByRole("alert")).toMatch(/^The host hangs/);
  expect(await find(page, "button", "Unload stuck.py").isDisabled()).toBe(true);
  expect((await fetch(host.address)).status).toBe(200);
  write(host.folder, { released: "" });
  await statusOf(page).toBe("Live");
});

test("a tab that stays hidden leaves the host, and returns with no line twice", async () => {
  const host = await runWithUi({ "plugins/lua/a.lua": "print('only once')" });
  const page = await open(host.address, { view: "log", prepare: (each) => each.clock.install() });
  const setHidden = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  await seen(page.getByRole("log")).toContain("only once");
  await setHidden(true);
  const left = page.waitForEvent("requestfailed", (request) => request.url().includes("/follow"));
  await page.clock.fastForward(60_000);
  await left;
  host.type("get meanwhile");
  await host.until("meanwhile");
  await setHidden(false);
  await seen(page.getByRole("log")).toContain("meanwhile");
  expect(await page.getByText("only once").count()).toBe(1);
});
