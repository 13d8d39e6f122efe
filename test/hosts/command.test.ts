import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { launch, plugbus } from "../support/command.ts";
import { embed } from "../support/embed.ts";
import { makeFolder, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const NODE = `"${process.execPath}"`;
const FILE = "plugins/mine.own";

/** Obeys with `{}`, but where `special` gives a line for a command. */
const child = (special) => `
  const fs = require("fs"), buffer = Buffer.alloc(9999), special = ${JSON.stringify(special)};
  let id;
  for (let size; (size = fs.readSync(3, buffer)) > 0; ) {
    const message = JSON.parse(buffer.toString("utf8", 0, size));
    if (message[0] === "quit") break;
    if (message[0] === "prepare") id = message[1];
    const line = special[message[0]] ?? (message[0] === "hello" ? '{"value":1}' : "{}");
    fs.writeSync(3, line.replace("ID", id).replace("ARGS", JSON.stringify(JSON.stringify([process.cwd(), ...process.argv.slice(1)]))) + "\\n");
  }`;
const says = (word) => child({ start: `[ID,"log","INFO","${word}"]` });
const files = (source, command = NODE, more = "") => ({
  "plugins.ini": `[PLUGINS]\nMine = mine.own\n[Mine]\ncommand = ${command}\n${more}`,
  [FILE]: source,
});

test("the command runs in the host folder, with its arguments as they are and the file last", () => {
  const run = startHost({
    ...files("", `${NODE} "my tools/runner.cjs" $HOME;x "a b"`),
    "my tools/runner.cjs": child({ start: '[ID,"store","args",{"json":ARGS}]' }),
  });
  expect(run.host.store.get("args").parse()).toEqual([
    run.folder,
    path.join(run.folder, "my tools/runner.cjs"),
    "$HOME;x",
    "a b",
    path.join(run.folder, FILE),
  ]);
});

test("it takes a file away from the adapter that would have it", () => {
  const run = startHost({
    "plugins.ini": `[HOST]\nmemory = 1MB\n[a]\ncommand = ${NODE}`,
    "plugins/lua/a.lua": says("by node"),
  });
  expect([run.said(), run.errors(), run.warnings()]).toEqual([["by node"], [], []]);
});

test.each([
  [{ hello: '{"value":2}' }, /speaks version 2 of the protocol, and the host 1/],
  [{ hello: "{}" }, /speaks no version of the protocol/],
  [
    { hello: "Hello, world" },
    /mine.own: .*no message of the protocol: "Hello, world".*protocol.md/,
  ],
  [{ start: '[ID,"send","x",[1]]' }, /no message of the protocol/],
  [{ start: '[0,"now"]' }, /spoke for another plugin/],
])("a child that says %j fails with the reason", (special, reason) => {
  const run = startHost(files(child(special)));
  expect([run.state("Mine"), run.errors()[0]]).toEqual(["failed", expect.stringMatching(reason)]);
});

test("so does a program that knows nothing of the protocol, or is not there", () => {
  const plain = startHost(files('console.log("hi")'));
  expect([plain.said(), plain.errors()]).toEqual([
    ["hi"],
    [expect.stringMatching(/exited with status 0; it must answer the host on descriptor 3/)],
  ]);
  expect(startHost(files("", "no-such-program")).errors()).toEqual([
    expect.stringMatching(/no-such-program, from the option command, was not found/),
  ]);
});

test("a saved file reloads, whatever its extension, and a bad one leaves the process alone", async () => {
  const run = launch(files(says("first")));
  await run.until("first");
  write(run.folder, { [FILE]: "syntax error" });
  await run.until("Mine was not reloaded");
  write(run.folder, { [FILE]: says("second") });
  await run.until("second");
});

test("a file of no known language points to the option, and an open quote is an error", async () => {
  const run = startHost({ "plugins.ini": "[PLUGINS]\nMine = mine.own", [FILE]: "" });
  expect(run.errors()).toEqual([expect.stringContaining("set the option command")]);
  const { stdout } = await plugbus(["check", makeFolder(files("", 'perl "-w'))]).ended;
  expect(stdout).toContain("plugins.ini:4: command must be a program and its arguments");
});

test.each([
  ["[HOST]\nlanguages = lua, js", "it is a command plugin, and [HOST] has languages = lua, js"],
  ["[HOST]\ntrusted = false", "trusted = false is for Lua and JS"],
])("%j keeps the command from running", (ini, reason) => {
  const run = startHost(files('console.log("ran")', NODE, ini));
  expect([run.said(), run.errors()]).toEqual([[], [expect.stringContaining(reason)]]);
});

test("a program can list one, and cannot install one", () => {
  const plugins = { Mine: { file: "mine.own", command: NODE } };
  const { host, said } = embed({ [FILE]: says("listed") }, { plugins });
  expect(said()).toEqual(["listed"]);
  expect(() => host.install("b", { language: "lua", source: "", command: NODE })).toThrow(
    "command is for a file under plugins/",
  );
});

test("after a version that fails to start, the last good one runs again, from a copy", () => {
  const run = startHost(files(says("good")));
  run.edit({ [FILE]: child({ start: '{"failure":{"message":"boom"}}' }) });
  expect([run.said(), run.errors().length, run.state("Mine")]).toEqual([
    ["good", "good"],
    1,
    "running",
  ]);
  run.unload("Mine");
  expect(fs.readdirSync(path.join(run.folder, "plugins"))).toEqual(["mine.own"]);
});

test("a child that never answers has the time for loading, and gets a hint", () => {
  const run = startHost(files("setInterval(() => {}, 1000)", NODE, "timeout = 100ms"));
  expect(run.errors()).toEqual([expect.stringMatching(/timed out in its start .*flush each line/)]);
});

test.each([
  ['"on_ready"', 'the nearest is "onReady"'],
  ['"info","hi"', 'the nearest is "log"'],
  ['"store","k",{"json":"\\"!!!!\\"","bytes":true}', "bytes must come as base64"],
  ['"store","k",{"json":"1","bytes":true}', "bytes must come as base64"],
])("the request %s is refused, with the reason", (request, reason) => {
  const reports = child({ start: `[ID,${request}]` }).replace(
    "const line = ",
    "const line = message.refused ? JSON.stringify({ failure: { message: message.refused } }) : ",
  );
  expect(startHost(files(reports)).errors()).toEqual([expect.stringContaining(reason)]);
});
