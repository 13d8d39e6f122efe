import { expect, test } from "vitest";
import { plugbus } from "../support/command.ts";
import { makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const WITH_RUNNER = {
  "plugins/js/rules.ts": "",
  "plugins/js/rules.test.ts": 'import { test } from "vitest";\ntest("a", () => {});',
};

test("a script that imports a test runner gets one line of advice, and is no failure", () => {
  const run = startHost(WITH_RUNNER);
  run.edit({});
  expect([run.errors(), run.host.lifecycle.sawFailure]).toEqual([[], false]);
  expect(run.warnings()).toEqual([
    expect.stringMatching(
      /^rules.test.ts is not loaded: it imports a test runner.*_rules.test.ts.*$/,
    ),
  ]);
  expect(run.said("host")).toContain("ready: 1 plugin running");
});

test("check gives the same advice, and passes", async () => {
  const { status, stdout } = await plugbus(["check", makeFolder(WITH_RUNNER)]).ended;
  expect([status, stdout]).toEqual([0, expect.stringMatching(/note +rules.test.ts will not load/)]);
});

test.each([
  ["js/rules.spec.js", "describe('a', () => {});"],
  ["lua/rules_spec.lua", "describe('a', function() end)"],
  ["python/test_rules.py", "import no_such_fixture"],
])("%s is named as tests are and fails, so its one line has the cause and advice", (file, text) => {
  expect(startHost({ [`plugins/${file}`]: text }).errors()).toEqual([
    expect.stringMatching(
      new RegExp(`^.* failed to load: plugins/${file}:1: .*named as tests are.*$`),
    ),
  ]);
});

test("a plugin with such a name that works, or that is listed, gets no advice", () => {
  const run = startHost({
    "plugins.ini": "[PLUGINS]\nLoad = load_test.lua",
    "plugins/lua/load_test.lua": "error('boom')",
    "plugins/lua/speed_test.lua": "",
  });
  expect([run.warnings(), run.errors()]).toEqual([[], [expect.not.stringContaining("tests are")]]);
});

test.each([
  ["lua/a.lua", 'require("busted.runner")()', "a.lua is not loaded: it imports a test runner"],
  ["python/a.py", "import unittest", "a.py is loaded, though it imports a test runner"],
])("%s is known by its runner too", (file, text, advice) => {
  const run = startHost({
    [`plugins/${file}`]: text,
    "plugins/python/mocks.py": "from unittest import mock",
  });
  expect([run.errors(), run.warnings()]).toEqual([[], [expect.stringContaining(advice)]]);
});
