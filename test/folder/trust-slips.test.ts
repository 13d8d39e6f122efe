// A slip in plugins.ini, or in the folder, must not make a stranger's plugin trusted.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { ConfigError } from "../../src/base/errors.ts";
import { startHost } from "../support/host.ts";

const ACME = { "plugins/lua/acme/init.lua": 'api.info("acme runs")' };
const start = (ini, files = ACME) => startHost({ "plugins.ini": ini, ...files });

test.each([
  "[acme]\ntrustd = false",
  "[acme]\nTursted = no",
  "[acme]\ntrust = 0",
  "[acme]\nuntrusted = true",
  "[HOST]\nis_trusted = false",
  "\ntrusted = false\n[acme]",
])("%j is an error with its line", (ini) => {
  expect(() => start(ini)).toThrow(ConfigError);
  expect(() => start(ini)).toThrow(/^plugins.ini:2: /);
});

test.each(["tested = no", "truststore = off", "trust = high", "trustd = true"])(
  "%j takes no trust away, and is a warning",
  (line) => {
    const run = start(`[acme]\n${line}`);
    expect([run.said(), run.warnings().length]).toEqual([["acme runs"], 1]);
  },
);

test("trusted = false among a plugin's config gets a warning", () => {
  expect(start("[acme.config]\ntrusted = false").warnings()).toEqual([
    expect.stringMatching(/^plugins.ini:2: .*belongs in \[acme\]/),
  ]);
});

describe("a section with trusted = false that matches no plugin", () => {
  const SHOP = { "plugins/lua/shop.lua": "" };
  const section = (name) => `[${name}]\ntrusted = false\nisolation = none\n`;
  const inLua = (run, name) => path.join(run.folder, "plugins/lua", name);
  const running = (run) => run.host.lifecycle.loaded.map(({ name }) => name);

  test.each([
    section("acmee"),
    section("oldname"),
    "[oldname]\ntrustd = false",
    `${section("acmee")}[acme]\ntimeout = 1s`,
    `${section("HOTS")}[acme]\ntimeout = 1s`,
  ])("is an error at the start: %j", (ini) => {
    expect(() => start(ini)).toThrow(ConfigError);
    expect(() => start(ini)).toThrow(/^plugins.ini:1: .* may be meant for acme;/);
  });

  test.each([
    ["", {}],
    ["[shop]\ntrusted = true", SHOP],
    ["[shop]\ntimeout = 1s", SHOP],
    ["[HOST]\ntrusted = false\n[shop]\nisolation = none", SHOP],
  ])("is a warning if no other plugin can be meant: %j", (more, files) => {
    const run = start(section("acme") + more, files);
    expect([run.errors(), run.warnings().length]).toEqual([[], 1]);
  });

  test("is refused as an edit", () => {
    const run = start(section("acme"));
    run.edit({ "plugins.ini": section("acmee") });
    expect([run.said(), run.errors()]).toEqual([
      ["acme runs"],
      [expect.stringContaining("the edit is not applied")],
    ]);
  });

  test("lets a deleted plugin go, and the others run on and reload", () => {
    const run = start(section("acme"), { ...ACME, ...SHOP });
    fs.rmSync(inLua(run, "acme"), { recursive: true });
    run.edit({});
    run.edit({ "plugins/lua/shop.lua": 'api.info("new")' });
    expect([running(run), run.said("shop.lua"), run.errors()]).toEqual([["shop.lua"], ["new"], []]);
  });

  test("keeps a renamed plugin from starting until it is corrected", () => {
    const run = start(section("acme"), { ...ACME, ...SHOP });
    fs.renameSync(inLua(run, "acme"), inLua(run, "vendor"));
    run.edit({});
    run.edit({});
    expect([running(run), run.errors()]).toEqual([
      ["shop.lua"],
      [expect.stringMatching(/^vendor failed to load: plugins.ini:1: /)],
    ]);
    run.edit({ "plugins.ini": section("vendor") });
    expect(running(run)).toEqual(["shop.lua", "vendor"]);
  });

  test("also one that is asked for by name", () => {
    const run = start(section("acme"), { "plugins/vendor.lua": "" });
    expect(run.load("vendor")).toBe(false);
  });
});

test("a plugin that arrives with a refused edit waits for the edit to be mended", () => {
  const run = start("", {});
  run.edit({ "plugins.ini": "[acme]\ntrustd = false", ...ACME });
  expect([run.said(), run.state("acme")]).toEqual([[], "failed"]);
  run.edit({ "plugins.ini": "[acme]\ntrusted = false" });
  expect(run.state("acme")).toBe("running");
});

test("a plugin that loses its trust does not run on trusted, even if it then fails", () => {
  const run = startHost({ "plugins/lua/a.lua": 'api.provide("not.its.own", function() end)' });
  run.edit({ "plugins.ini": "[a]\ntrusted = false" });
  expect([run.state("a"), run.host.functions.names()]).toEqual(["failed", []]);
});
