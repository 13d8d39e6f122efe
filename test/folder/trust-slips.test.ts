// A slip in plugins.ini, or in the folder, must not make a stranger's plugin trusted.
import { expect, test } from "vitest";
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
