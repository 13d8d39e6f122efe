// The log, the store, and the form that sends and calls.
import { expect, test } from "vitest";
import { find, seen } from "./browser.ts";
import { MARKUP, visitShop } from "./shop.ts";

test("the log is filtered by level, plugin and text, and can be paused", async () => {
  const { page, command } = await visitShop("log");
  const messages = () => seen(page.locator(".message"));
  await messages().toContain("the till is open");
  await find(page, "combobox", "Level").selectOption("Errors");
  await messages().toMatch(/^broken.lua failed to load: (?!.*is open)/);
  await find(page, "combobox", "Level").selectOption("All levels");
  await find(page, "combobox", "Plugin").selectOption("Stock Room");
  await messages().toMatch(MARKUP);
  await messages().not.toContain("broken.lua");
  await find(page, "combobox", "Plugin").selectOption("broken.lua");
  await messages().toMatch(/^broken.lua failed to load: (?!.*is open)/);
  await find(page, "combobox", "Plugin").selectOption("All plugins");
  await find(page, "textbox", "Filter the log").fill("IS OPEN");
  await messages().toMatch(/^(the till is open ?)+$/);

  await find(page, "button", "Pause").click();
  await command("send", "echo", "the door is open");
  await seen(find(page, "region", "Log")).toContain("paused; newer lines are waiting");
  await messages().not.toContain("the door is open");
  await find(page, "button", "Resume").click();
  await messages().toContain("the door is open");
});

test("the store shows, saves and removes values, shared and private", async () => {
  const { page, command: stored } = await visitShop("store");
  const [key, text] = [find(page, "textbox", "Key"), find(page, "textbox", "Text")];
  const keys = () => seen(find(page, "list", "Keys"));
  await keys().toBe("a key pin totals");
  await find(page, "button", "a key").click();
  await expect.poll(() => text.inputValue()).toBe(MARKUP);
  await text.fill("two\nlines");
  await find(page, "button", "Save").click();
  await expect.poll(() => stored("get", "a key")).toBe("two\nlines");
  await find(page, "button", "Remove").click();
  await find(page, "button", "Really remove").click();
  await keys().toBe("pin totals");

  // Saving these as they are shown would change them.
  for (const [name, shown] of Object.entries({ totals: '{"sold":3}', pin: "${env:TILL_PIN}" })) {
    await find(page, "button", name).click();
    await seen(page.locator("pre")).toBe(shown);
    expect(await find(page, "button", "Replace with text").isDisabled()).toBe(true);
  }

  await find(page, "combobox", "Whose keys").selectOption("Private to Stock Room");
  await keys().toBe("shelf");
  await key.fill("top shelf");
  await text.fill("empty");
  await key.press("Enter");
  await keys().toBe("shelf top shelf");
  await find(page, "textbox", "Keys that begin with").fill("top ");
  await keys().toBe("top shelf");
  expect(await stored("keys")).toEqual(["pin", "totals"]);
});

test("the form sends text and data, calls, filters and collects", async () => {
  const { page, until } = await visitShop("send");
  const name = find(page, "combobox", "Name");
  for (const [verb, target, value, answer] of [
    ["send", "echo", "[1]", "sent"],
    ["send-data", "echo", "[1]", "sent"],
    ["send", "no one", "", 'nothing listens to "no one"'],
    ["call", "price", "21", "42"],
    ["call", "price", "Ada", "cannot call: Ada is not JSON; text goes in double quotes"],
    ["filter", "tax", "1", "2"],
    ["collect", "tax", "2", '[{"plugin":"Till","value":3}]'],
  ]) {
    await find(page, "combobox", "What to do").selectOption(verb);
    await find(page, "textbox", "Value").fill(value);
    await name.fill(target);
    await name.press("Enter");
    await seen(page.locator(".answers pre").first()).toBe(answer);
  }
  await until(/string\s"\[1\]"\n.*table\s\[1\]/);
});
