// The one browser of the page's tests.
import { chromium } from "playwright-core";
import { expect, onTestFinished } from "vitest";
import { chromiumPath } from "../../support/chromium.ts";

const QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"];

let browser;

export async function startBrowser() {
  if (!chromiumPath) throw new Error("there is no chromium on PATH");
  const args = QUIET.map((feature) => `--disable-${feature}`);
  browser = await chromium.launch({ executablePath: chromiumPath, args });
}

export async function closeBrowser() {
  await browser?.close();
}

/** Its `faults` are what it throws, what breaks its own policy, and requests to other servers. */
export async function newPage(address) {
  const page = await browser.newPage({ reducedMotion: "reduce" });
  const faults = [];
  page.setDefaultTimeout(20_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => {
    if (/Content.Security.Policy|Trusted/i.test(message.text())) faults.push(message.text());
  });
  page.on("request", (request) => {
    const isOwn = new URL(request.url()).origin === new URL(address).origin;
    if (!isOwn || request.headers().referer) faults.push(request.url());
  });
  return { page, faults };
}

/** A page for one test, which fails if that has faults. */
export async function open(address, { view = "", prepare = undefined } = {}) {
  const { page, faults } = await newPage(address);
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await prepare?.(page);
  await page.goto(`${address}#${view}`);
  return page;
}

/** By its role and whole name. */
export function find(within, role, name) {
  return within.getByRole(role, { name, exact: true });
}

/** What can be seen of all that match, with single spaces, to be waited for. */
export function seen(locator) {
  const read = async () => (await locator.allInnerTexts()).join(" ").replace(/\s+/g, " ").trim();
  return expect.poll(read, { interval: 50 });
}

export const statusOf = (page) => seen(find(page, "status", "Host"));
