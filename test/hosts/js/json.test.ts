// Imports of JSON.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

const PRINTER = 'import data from "./data.json";\nconsole.log(JSON.stringify(data));';
const startWith = (json) => startHost({ "plugins/js/a.js": PRINTER, "plugins/js/data.json": json });

test.each(["js", "ts"])("a .%s file imports JSON, with the attribute or without", (extension) => {
  const run = startHost({
    [`plugins/js/a.${extension}`]: `
      import plain from "./data.json";
      import marked from "./data.json" with { type: "json" };
      import above from "shared.json";
      import packaged from "pack/package.json" with { type: "json" };
      console.log(plain.n, plain === marked, above, packaged.version);`,
    "plugins/js/data.json": '{ "n": 1 }',
    "plugins/shared.json": "null",
    "plugins/node_modules/pack/package.json": '{ "version": "2.0.0" }',
  });
  expect([run.said(), run.errors()]).toEqual([["1 true null 2.0.0"], []]);
});

test.each([
  ['\ufeff["é"]', '["é"]'],
  [Buffer.from('\ufeff["é"]', "utf16le"), '["é"]'],
  ['{"__proto__": {"a": 1}}', '{"__proto__":{"a":1}}'],
  ['"`${a}` \\" \\\\ \u2028"', '"`${a}` \\" \\\\ \u2028"'],
])("%s is read as it is meant", (json, printed) => {
  expect(startWith(json).said()).toEqual([printed]);
});

test.each([
  ['{\n"a": 1,\n"b": nope\n}', 3],
  ['{\r\n"a": 1\r\n"b": 2\r\n}', 3],
  ["[\n// no comments\n1]", 2],
  ["[\n1,\n'two'\n]", 3],
  ['[\n"a\\x41",\n1]', 2],
  ["[\n01,\n1]", 2],
  ["[\n1,\n", 3],
  ["", 1],
  ["console.log('code')", 1],
])("the error in %j is at line %i", (json, line) => {
  expect(startWith(json).errors()).toEqual([
    expect.stringContaining(`failed to load: plugins/js/data.json:${line}: SyntaxError: `),
  ]);
});

test("the plugin loads when its JSON arrives, and reloads when it changes", () => {
  const run = startHost({ "plugins/js/a.js": PRINTER });
  for (const json of ["1", "{", "3"]) run.edit({ "plugins/js/data.json": json });
  expect(run.said()).toEqual(["1", "3"]);
  expect(run.errors()).toEqual([
    expect.stringContaining("no such JSON file"),
    expect.stringContaining("data.json:1: SyntaxError"),
  ]);
});

test.each(["../../secret.json", "./outside.json", "./text.json"])("%s is out of reach", (name) => {
  const folder = makeFolder({
    "secret.json": "1",
    "plugins/notes.txt": "1",
    "plugins/js/a.js": `\nimport data from "${name}"; console.log(data);`,
  });
  const link = (to, from) => fs.symlinkSync(path.join(folder, to), path.join(folder, from));
  link("secret.json", "plugins/js/outside.json");
  link("plugins/notes.txt", "plugins/js/text.json");
  const run = startHost({}, { folder });
  expect([run.said(), run.errors()]).toEqual([
    [],
    [expect.stringMatching(/a.js:2: cannot import .*no such JSON file/)],
  ]);
});

test("JSON has only a default export", () => {
  const run = startHost({
    "plugins/js/a.js": '\nimport { n } from "./data.json";',
    "plugins/js/data.json": '{ "n": 1 }',
  });
  expect(run.errors()).toEqual([expect.stringMatching(/a.js:2: .*export named 'n'/)]);
});
