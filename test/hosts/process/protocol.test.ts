// The host believes nothing that a child says.
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { createAdapters } from "../../../hosts/index.ts";
import { prepareInChild } from "../../../hosts/process/instance.ts";
import { LineReader } from "../../../hosts/process/lines.ts";
import { Nonsense, readMessage } from "../../../hosts/process/protocol.ts";
import { JsonEngine } from "../../../hosts/shared/json-engine.ts";
import { SCOPE_OPERATIONS } from "../../../hosts/shared/perform.ts";
import { startHost } from "../../support/host.ts";

const adapterOf = (prepare) => ({
  language: "fake",
  extensions: [".fake"],
  sandboxed: true,
  scripts: { entryFiles: [] },
  prepare,
});
const WITNESS = { "plugins/lua/witness.lua": 'api.provide("alive", function() return true end)' };

test("lines come out whole, however the bytes are cut", () => {
  const lines = fc.array(fc.string({ unit: "binary" }).map((line) => line.replaceAll("\n", "")));
  const property = fc.property(
    lines,
    fc.infiniteStream(fc.integer({ min: 1, max: 9 })),
    (sent, cuts) => {
      const got = [];
      const reader = new LineReader((line) => got.push(line));
      const reused = Buffer.alloc(9);
      let rest = Buffer.from(`${sent.map((line) => `${line}\n`).join("")}cut short`);
      while (rest.length > 0) {
        const length = rest.copy(reused, 0, 0, cuts.next().value);
        reader.push(reused, length);
        rest = rest.subarray(length);
      }
      expect(got).toEqual(sent);
    },
  );
  fc.assert(property, { seed: 12 });
});

test("no message does more than get a reply, or end its own plugin", () => {
  let scope;
  const engine = new JsonEngine(() => ({ tell: () => ({ value: null }) }));
  const start = (given) => engine.attach(1, (scope = given));
  const run = startHost(
    { ...WITNESS, "plugins.ini": "[p.fake]\ntrusted = false", "plugins/fake/p.fake": "" },
    { adapters: [...createAdapters(), adapterOf(() => ({ start, dispose() {} }))] },
  );
  run.host.store.set("shared", "secret");
  const heard = run.listen("ready", "shutdown", "other");
  const names = fc.constantFrom(
    "p.fake.x",
    "p.fake.*",
    "*",
    "alive",
    "shared",
    "other",
    "ready",
    "witness",
  );
  const argument = fc.oneof(
    names,
    fc.jsonValue({ maxDepth: 2 }),
    fc.record({ function: fc.nat(3) }),
    fc.record({ json: fc.json({ maxDepth: 2 }) }),
    fc.record({
      json: fc.constantFrom('"AA=="', '{"length":4000000000}', '["AA==",{"a":1}]', "{"),
      bytes: fc.constantFrom(true, [[0, true]], [[1, true]], [["__proto__", true]], [[0, []]], 7),
    }),
  );
  const operation = fc.oneof(
    { weight: 9, arbitrary: fc.constantFrom(...SCOPE_OPERATIONS, "report") },
    // What a scope has for others than engines.
    { weight: 1, arbitrary: fc.constantFrom(...Object.keys(scope), "constructor", "__proto__") },
  );
  const request = fc.tuple(operation, fc.array(argument, { maxLength: 4 }));
  const line = fc.oneof(
    { weight: 8, arbitrary: request.map(([name, args]) => JSON.stringify([1, name, ...args])) },
    { weight: 1, arbitrary: fc.json() },
    { weight: 1, arbitrary: fc.string({ unit: "binary" }) },
  );
  const seen = { nonsense: 0, value: 0, refused: 0 };
  const property = fc.property(line, (text) => {
    let message;
    try {
      message = readMessage(text);
    } catch (error) {
      expect(error).toBeInstanceOf(Nonsense);
      return void seen.nonsense++;
    }
    if (!Array.isArray(message)) return;
    const reply = engine.serve(message);
    seen["refused" in reply ? "refused" : "value"]++;
    expect(JSON.stringify(reply)).not.toContain("secret");
    run.clock.advance(1);
    // Only a required dependency that is missing may end it.
    if (message[1] === "dependency") run.load("p.fake");
    expect(run.state("p.fake")).toBe("running");
  });
  fc.assert(property, { seed: 12, numRuns: 5000 });
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(200);
  expect([run.ask("call", "alive"), run.host.store.get("shared"), heard]).toEqual([
    true,
    "secret",
    [],
  ]);
});

/** A child that is well until it hears an event, and then runs the code of its file. */
const CHILD = `
  const fs = require("fs");
  const say = (text) => fs.writeSync(3, text + "\\n");
  const buffer = Buffer.alloc(65536);
  const next = () => JSON.parse(buffer.toString("utf8", 0, fs.readSync(3, buffer)));
  for (let code, id; ; ) {
    const [command, ...args] = next();
    if (command === "prepare") [id, code] = args;
    if (command === "start") say(JSON.stringify([id, "on", "p.fake.go", { function: 1 }])), next();
    if (command === "run") eval(code);
    else say(JSON.stringify({ value: Number(process.env.VERSION) }));
  }`;

function withChild(code, VERSION = "1") {
  const prepare = (source) =>
    prepareInChild(source, {
      command: [process.execPath, "-e", CHILD],
      env: { VERSION },
      isSandbox: true,
      grace: 0,
      prepare: [code],
    });
  const ini = "[p.fake]\ntrusted = false\nrestart = 0\ntimeout = 500ms";
  return startHost(
    { ...WITNESS, "plugins.ini": ini, "plugins/fake/p.fake": "" },
    { adapters: [...createAdapters(), adapterOf(prepare)] },
  );
}

describe("it costs only that plugin, and the host does not wait, if its process", () => {
  test.each([
    ["says what is no JSON", 'say("hello there")', 'no message of the protocol: "hello there"'],
    ["has a failure that is none", "say('{\"failure\":5}')", "no message of the protocol"],
    ["floods it with answers", 'for (;;) say("{}\\n".repeat(1000) + "{}")', "spoke out of turn"],
    ["speaks for another", "say('[0,\"now\"]')", "spoke for another plugin"],
    ["asks for a turn for threads", 'say("")', "no message of the protocol"],
    ["stops in the middle of a line", 'fs.writeSync(3, "[1,"); for (;;);', "timed out"],
    ["closes its end and spins", "fs.closeSync(3); for (;;);", "timed out"],
    ["asks for ever", 'for (;;) say(`[${id},"now"]`), next();', "timed out"],
    ["exits", "process.exit(3)", "exited with status 3"],
  ])("%s", async (_, code, reason) => {
    const run = withChild(code);
    run.host.bus.send("test", "p.fake.go", "");
    expect(run.state("p.fake")).toBe("running");
    await vi.waitUntil(() => run.state("p.fake") === "failed", { timeout: 30_000, interval: 5 });
    expect([run.errors(), run.ask("call", "alive")]).toEqual([
      [expect.stringContaining(reason)],
      true,
    ]);
  });
});

test("a child of another version does not load", () => {
  expect(withChild("", "2").errors()).toEqual([
    expect.stringContaining("its process speaks version 2 of the protocol, and the host 1"),
  ]);
});
