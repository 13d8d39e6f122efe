import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder, ROOT } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

const startJs = (source, others = {}) => startHost({ "plugins/js/a.js": source, ...others });

test("api is a default import, named imports and a global", () => {
  const run = startJs(
    'import d, { on, info } from "api";\ninfo(d === globalThis.api, on === api.on);',
  );
  expect(run.said()).toEqual(["true true"]);
});

test.each([
  ...[
    "process",
    "require",
    "Buffer",
    "WebSocket",
    "XMLHttpRequest",
    "Atomics",
    "import.meta.url",
    "WebAssembly",
    "SharedArrayBuffer",
  ],
  'api.send.constructor("return globalThis.process")()',
  '(() => { try { api.send(1) } catch (e) { return e.constructor.constructor("return globalThis.process")() } })()',
  'api.keys().constructor.constructor("return globalThis.process")()',
])("%s is not there", (expression) => {
  expect(startJs(`console.log(typeof ${expression})`).said()).toEqual(["undefined"]);
});

test("each plugin has a state of its own", () => {
  const run = startJs("globalThis.shared = 1; Math.max = null; api.info = null;", {
    "plugins/js/b.js": "api.info(typeof shared, Math.max(1, 2));",
  });
  expect(run.said()).toEqual(["undefined 2"]);
});

test("import finds JavaScript files under plugins/, once each, cycles included", () => {
  const run = startJs(
    `import { one } from "./_one.js"; import two from "../lib/two"; import "_one"; console.log(one, two);`,
    {
      "plugins/js/_one.js": 'import "./a.js"; console.log("once"); export const one = 1;',
      "plugins/lib/two/index.mjs": "export default 2;",
    },
  );
  expect(run.said()).toEqual(["once", "1 2"]);
});

test.each([
  ["node:fs", "a module of Node"],
  ["child_process", "a module of Node"],
  ...[
    "../../secret.js",
    "../link.js",
    "./_up/secret.js",
    "./data.txt",
    "ABSOLUTE/secret.js",
    "./link.js",
  ].map((name) => [name, "no such JavaScript file"]),
])("import %j is refused", (name, reason) => {
  const escape = "console.log('escaped')";
  const folder = makeFolder({ "secret.js": escape, "plugins/js/data.txt": escape });
  fs.symlinkSync(path.join(folder, "secret.js"), path.join(folder, "plugins/link.js"));
  fs.symlinkSync(folder, path.join(folder, "plugins/js/_up"));
  fs.writeFileSync(
    path.join(folder, "plugins/js/a.js"),
    `\nimport "${name.replace("ABSOLUTE", folder)}";`,
  );
  const run = startHost({}, { folder });
  expect(run.said()).toEqual([]);
  expect(run.errors()).toEqual([expect.stringMatching(`a.js:2: cannot import .*${reason}`)]);
});

test.each([
  ['\nimport { sned } from "api";', "plugins/js/a.js:2: ", "'sned'"],
  ['import "./_broken.js";', "plugins/js/_broken.js:3: ", "SyntaxError"],
  ["\nconst down = () => down() + 1; down();", "plugins/js/a.js:2: ", "RangeError"],
  ['await null;\nthrow new Error("late");', "plugins/js/a.js:2: ", "late"],
  ['throw "plain";', "", "plain"],
])("%j fails the plugin", (source, place, message) => {
  const [error] = startJs(source, { "plugins/js/_broken.js": "\n\nlet = = 1" }).errors();
  expect(error).toContain(`a.js failed to load: ${place}`);
  expect(error).toContain(message);
});

test("console formats as in Node, at the matching level", () => {
  const run = startJs(`
    const loop = { list: [1, "two"], run() {} }; loop.self = loop;
    console.log("%d%%", 5, new Map([[1, 2n]]), undefined);
    console.warn(loop.list, loop.run, Symbol("s"));
    console.error({ self: loop.self.self === loop });
    console.debug(loop);`);
  const lines = run.records.filter(({ plugin }) => plugin === "a.js");
  expect(lines.map(({ level, message }) => `${level} ${message}`)).toEqual([
    "INFO 5% Map(1) { 1 => 2n } undefined",
    "WARN [ 1, 'two' ] [Function run] Symbol(s)",
    "ERROR { self: true }",
    "DEBUG { list: [ 1, 'two' ], run: '[Function run]', self: '[Circular]' }",
  ]);
});

test("errors in promises are logged", () => {
  const run = startJs(`
    api.on("async", async () => { await null; throw new Error("one"); });
    api.on("stray", () => { Promise.reject(new Error("two")); });`);
  run.send("async");
  run.send("stray");
  expect(run.errors()).toEqual([
    expect.stringContaining("plugins/js/a.js:2: Error: one"),
    expect.stringContaining("plugins/js/a.js:3: Error: two"),
  ]);
});

test("import() reaches nothing, and an error shows no file of the host", () => {
  const run = startJs(`
    import("node:fs").then(() => console.log("escaped"), () => console.log("refused"));
    try { api.send(1); } catch (error) { console.log(error.stack.includes(${JSON.stringify(ROOT)})); }`);
  expect(run.said().sort()).toEqual(["false", "refused"]);
});

test("a plugin that spoils its prototypes and its api reaches neither the host nor another plugin", () => {
  const spoiler = `
    Object.prototype.spoiled = Array.prototype.spoiled = api.send.spoiled = console.spoiled = true;
    api.send("x", JSON.parse('{"__proto__": {"spoiled": true}}'));
    Object.prototype.toJSON = () => "spoiled";
    JSON.parse = null;`;
  const run = startHost({
    "plugins/js/a.js":
      'api.on("x", (_, data) => console.log(data.spoiled, [].spoiled, api.send.spoiled, console.spoiled));',
    "plugins/js/b.js": spoiler,
  });
  expect([run.said(), run.errors(), {}.spoiled]).toEqual([
    ["undefined undefined undefined undefined"],
    [],
    undefined,
  ]);
});

test.each([
  ["{ items: [1, 2, { price: new Set() }] }", "a value of type Set at items[2].price"],
  ['[{ "odd key": NaN }]', 'the number NaN at [0]["odd key"]'],
  ["new Date()", "a value of type Date"],
])("a refusal of %s gives the path to the value", (value, description) => {
  const run = startHost({
    "plugins/js/a.js": `try { api.send("x", ${value}); } catch (error) { api.info(error.message); }`,
  });
  expect(run.said()).toEqual([`send: the payload must be text or data, but got ${description}`]);
});
