import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

test("TypeScript loads directly, and its errors are at the lines of the source", () => {
  const run = startHost({
    "plugins/js/types.d.ts": "declare const unused: 1;",
    "plugins/js/_shapes.ts":
      "export interface Point {\n  x: number;\n}\n\nexport function fail(): never {\n  throw new Error('boom');\n}",
    "plugins/js/a.ts": `import api from "api";
      import { fail, type Point } from "./_shapes.js";

      enum Side {
        Left = 3,
      }
      interface Unused {
        field: string;
      }
      const point: Point = { x: Side.Left };
      api.info(point.x);
      api.on("x", (): void => fail());`,
    "plugins/js/folder/index.ts": "type A = 1;\n\n\nnull!.x;",
  });
  run.send("x");
  expect(run.said()).toEqual(["3"]);
  expect(run.errors()).toEqual([
    expect.stringContaining("folder failed to load: plugins/js/folder/index.ts:4: TypeError"),
    expect.stringMatching(
      /failed: plugins\/js\/_shapes.ts:6: Error: boom[^]*plugins\/js\/a.ts:12:/,
    ),
  ]);
});

const PACKAGES = {
  "plugins/node_modules/common/package.json": '{ "main": "lib.js" }',
  "plugins/node_modules/common/lib.js": `
    let count = 0;
    for (const name of ["up"]) exports[name] = () => ++count;
    exports.data = require("./data.json");
    try { require("node:fs"); } catch { exports.sandboxed = true; }`,
  "plugins/node_modules/common/data.json": '{ "n": 7 }',
  "plugins/js/node_modules/@scope/modern/package.json":
    '{ "type": "module", "exports": { ".": "./main.js", "./sub": "./sub.js" } }',
  "plugins/js/node_modules/@scope/modern/main.js":
    'export default "main"; export const fail = () => null.x;',
  "plugins/js/node_modules/@scope/modern/sub.js": 'export const sub = "sub";',
  "plugins/node_modules/common/extra.js": 'require("./lib.js").up();',
  "plugins/node_modules/common/deep.js":
    "exports.down = (n) => (n ? exports.down(n - 1) + 1 : null.x);",
  "plugins/node_modules/nosy/package.json": "{}",
  "plugins/node_modules/nosy/index.js": 'require("child_process");',
  "plugins/node_modules/reaching/package.json": "{}",
  "plugins/node_modules/reaching/index.js": 'console.log(require("../../../secret.json"));',
  "node_modules/outside/package.json": "{}",
  "node_modules/outside/index.js": 'console.log("escaped");',
  "secret.json": '"escaped"',
};

test("packages under plugins/ can be imported, as CommonJS or modules, once for each plugin", () => {
  const run = startHost({
    ...PACKAGES,
    "plugins/js/_other.js": 'import * as all from "common"; all.up();',
    "plugins/js/a.ts": `
      import "./_other.js";
      import common, { up as next, data } from "common";
      import main from "@scope/modern";
      import { sub } from "@scope/modern/sub";
      console.log(next(), data.n, common.sandboxed, main, sub);`,
  });
  expect([run.said(), run.errors()]).toEqual([["2 7 true main sub"], []]);
});

test("the parts of a package share its state, and comments import nothing", () => {
  const run = startHost({
    ...PACKAGES,
    "plugins/js/a.js": `
      // import { gone } from "common";
      import * as all from "common";
      import "common/extra.js";
      const { up } = all;
      console.log(up(), all?.data.n);`,
  });
  expect([run.said(), run.errors()]).toEqual([["2 7"], []]);
});

test.each([
  ['import "common";\nimport "nosy";', /a\.js:2: cannot import "nosy"/],
  ['import sub from "@scope/modern/sub";', /a\.js:1, the package .* no export named default/],
  ['import { down } from "common/deep.js";\ndown(30);', /a\.js:2: TypeError/],
  ['import data from "./data.json";', /a\.js:1: .*no such JSON file/],
  ['require("fs");', /require is not defined \(the sandbox/],
  ['import "nosy";', /a\.js:1: cannot import "nosy": it needs "child_process" .*sandbox/],
  ['import "reaching";', /it needs secret.json, which is outside plugins\//],
  ['import "outside";', /no such JavaScript file or installed package under plugins\//],
  ['import "linked";', /outside plugins\//],
  ['import { nope } from "common";', /the package "common" has no export named nope/],
  ['import { fail } from "@scope/modern";\nfail();', /a\.js:2: TypeError/],
])("%s fails the plugin", (source, message) => {
  const folder = makeFolder({ ...PACKAGES, "plugins/js/a.js": source });
  fs.symlinkSync(
    path.join(folder, "node_modules/outside"),
    path.join(folder, "plugins/node_modules/linked"),
  );
  const run = startHost({}, { folder });
  expect([run.said(), run.errors()]).toEqual([[], [expect.stringMatching(message)]]);
});
