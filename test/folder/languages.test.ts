import { expect, test } from "vitest";
import { plugbus } from "../support/command.ts";
import { embed } from "../support/embed.ts";
import { LIBRARY, makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const REFUSAL = "[HOST] has languages = lua";
const FILES = {
  "plugins.ini": "[HOST]\nlanguages = Lua\n[PLUGINS]\nListed = listed",
  [`plugins/listed${LIBRARY}`]: "no library",
  "plugins/python/found.py": "",
  "plugins/js/_asked.js": "",
  "plugins/lua/a.lua": 'api.dependency("_asked.js", true)',
};

test("other languages are refused, however they are asked for", () => {
  const { host } = embed(FILES);
  expect(host.plugins().map(({ name, failure }) => [name, failure?.includes(REFUSAL)])).toEqual([
    ["Listed", true],
    ["found.py", true],
    ["a.lua", undefined],
    ["_asked.js", true],
  ]);
  expect(() => host.install("x", { language: "ts", source: "" })).toThrow(REFUSAL);
});

test("an unknown language is an error", () => {
  expect(() => embed({ "plugins.ini": "[HOST]\nlanguages = lua, jss" })).toThrow(
    /^plugins.ini:2: languages must be/,
  );
  expect(() => embed({}, { settings: { languages: ["ruby"] } })).toThrow("languages must be");
});

test("an edit takes a language away, and gives it back", () => {
  const run = startHost({ "plugins/js/a.js": "" });
  run.edit({ "plugins.ini": "[HOST]\nlanguages = lua" });
  expect(run.state("a.js")).toBe("failed");
  run.edit({ "plugins.ini": "[HOST]\nlanguages = lua, js" });
  expect(run.state("a.js")).toBe("running");
});

test("check refuses them too, and looks for no other engine", async () => {
  const { status, stdout } = await plugbus(["check", makeFolder(FILES)]).ended;
  expect([status, stdout.split(REFUSAL).length - 1]).toEqual([1, 2]);
  expect(stdout).not.toMatch(/ (python|js): /);
});
