// What was written against a release keeps working. These lists and fixtures only ever grow.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { expect, onTestFinished, test } from "vitest";
import * as plugbusPackage from "../../src/embed/index.ts";
import { HOST_OPTIONS, PLUGIN_OPTIONS } from "../../src/folder/options.ts";
import { OPERATIONS } from "../../src/scope/operations/table.ts";
import { plugbus } from "../support/command.ts";
import { compile, LIBRARY, makeFolder, ROOT } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const words = (text) => text.trim().split(/\s+/);
const including = (text) => expect.arrayContaining(words(text));
const fixture = (name) => fs.readFileSync(path.join(ROOT, "test/fixtures", name), "utf8");

test.each(["none", "process"])(
  "a library built against the released header runs, with isolation = %s",
  (isolation) => {
    const source = fixture("release-1/every-slot.c");
    // In place of the include, so that today's header cannot be picked up.
    const header = fixture("release-1/plugin_api.h");
    const run = startHost({
      "plugins.ini": `[PLUGINS]\nOld = old\n[Old]\nisolation = ${isolation}\n[Old.config]\nword = hello`,
      [`plugins/old${LIBRARY}`]: compile({
        "old.c": source.replace('#include "plugin_api.h"', () => header),
      }),
      "plugins/lua/_helper.lua": "",
    });
    run.clock.advance(10);
    run.unload("Old");
    const checks = [...source.matchAll(/check\("(.+?)"/g)].map(([, what]) => `${what}: ok`);
    expect(run.said("Old").sort()).toEqual(checks.sort());
  },
);

// Exactly, because an export that slips in is a promise too.
test("the package exports these, and no more", () => {
  const { exports, bin } = JSON.parse(fs.readFileSync(path.join(ROOT, "package.json"), "utf8"));
  expect([Object.keys(exports), Object.keys(bin)]).toEqual([[".", "./package.json"], ["plugbus"]]);

  const types = path.join(ROOT, exports["."].types);
  const program = ts.createProgram([types], { noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(types));
  const names = checker.getExportsOfModule(module).map(({ name }) => name);
  expect(names.sort()).toEqual(
    words(`Adapter Handler Host HostOptions LogRecord ManualClock Operations Value
      createHost createManualClock`),
  );
});

const RELEASED_OPERATIONS = `on off send stop provide call config store load has remove keys timer
  cancel now log debug info warn error manifest dependency onUnload loadPlugin unloadPlugin`;

test("the released operations are there, on a program's host too", () => {
  expect(Object.keys(OPERATIONS)).toEqual(including(RELEASED_OPERATIONS));
  const host = plugbusPackage.createHost({ folder: makeFolder(), start: false });
  onTestFinished(() => host.close());
  expect(Object.keys(host)).toEqual(
    including(`${RELEASED_OPERATIONS} start reloadPlugin plugins close`),
  );
});

test("the released options are there", () => {
  const shared = "timeout memory isolation restart engine python";
  expect(Object.keys(HOST_OPTIONS)).toEqual(including(`${shared} tick store watch`));
  expect(Object.keys(PLUGIN_OPTIONS)).toEqual(
    including(`${shared} enabled manage requires priority`),
  );
});

test("the released commands and flags are there", async () => {
  const help = async (...args) => words((await plugbus([...args, "--help"]).ended).stdout);
  expect(await help()).toEqual(including("run init new build check"));
  expect(await help("run")).toEqual(including("--for --log --level --strict --no-watch"));
});
