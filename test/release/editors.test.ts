import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { declarations } from "../../scripts/stubs/declaration.ts";
import { currentText, STUBS } from "../../scripts/stubs/files.ts";
import { snakeCase } from "../../src/scope/operations/table.ts";
import { plugbus } from "../support/command.ts";
import { makeFolder, ROOT, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const namesOf = (all) => all.map(({ name }) => snakeCase(name));
const OPERATIONS = namesOf(declarations());
const IN_PYTHON = declarations().filter(({ onlyFor }) => onlyFor !== "sandboxes");
const IN_NATIVE = declarations().filter(({ onlyFor }) => onlyFor === undefined);
const operationsIn = (file) => {
  if (/\.(h|rs)$/.test(file)) return namesOf(IN_NATIVE);
  return /\.py$|^src/.test(file) ? namesOf(IN_PYTHON) : OPERATIONS;
};
const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const source = (file) => fs.readFileSync(path.join(ROOT, file), "utf8");
const isMacro = (name) => ["manifest", "dependency"].includes(name);

describe("no operation is missing from", () => {
  test.each([
    ["api/api.py", (name) => `\n[async ]*def ${name}(`],
    ["api/api.lua", (name) => `\nfunction api.${name}(`],
    ["api/api.d.ts", (name) => `export [a-z]+ ${camelCase(name)}[:<(]`],
    ["src/embed/types.ts", (name) => `\n  ${camelCase(name)}[<(]`],
    [
      "api/plugin_api.h",
      (name) => (isMacro(name) ? `#define ${name}(` : ` plugin_${name}(const|plugin_${name}(`),
    ],
    [
      "api/plugin_api.h",
      (name) => (isMacro(name) ? `#define ${name}(` : `PLUGIN_DETAIL_FN .* ${name}(`),
    ],
    ["api/rust/src/operations.rs", (name) => (name === "manifest" ? "" : `pub fn ${name}[<(]`)],
    ["docs/operations.md", (name) => `\`${name}[(\`]`],
  ])("%s", (file, declaration) => {
    const pattern = (name) => new RegExp(declaration(name).replace(/(?<![[<])\(/g, "\\("));
    expect(operationsIn(file).filter((name) => !pattern(name).test(source(file)))).toEqual([]);
  });
});

describe.each(Object.entries(STUBS))("%s", (file, dialect) => {
  test("is as npm run stubs writes it", async () => {
    expect(source(file)).toBe(await currentText(file, dialect));
  });

  test("gains an operation that the table gains", async () => {
    const added = { whoAsks: { takes: { "depth?": "integer" }, gives: "texts", help: "Who." } };
    const text = await currentText(file, dialect, [...declarations(), ...declarations(added)]);
    expect(text).toMatch(dialect.declares("whoAsks"));
  });
});

test("Python's keyword arguments have the names of the table", () => {
  const run = startHost({
    "plugins/python/a.py": `
import api, inspect
for name in ${JSON.stringify(namesOf(IN_PYTHON))}:
    print(name, *inspect.signature(getattr(api, name)).parameters)`,
  });
  const expected = IN_PYTHON.map(({ name, parameters }) =>
    // DLLPluginSystem's log takes its two arguments in either order.
    name === "log"
      ? "log args level message"
      : [snakeCase(name), ...parameters.map((each) => each.name)].join(" "),
  );
  expect(run.said()).toEqual(expected);
});

test("the engines have those operations, and no others", () => {
  const run = startHost({
    "plugins/lua/a.lua":
      'for name, value in pairs(api) do if type(value) == "function" then print(name) end end',
    "plugins/js/b.js":
      'for (const name in api) if (typeof api[name] === "function") console.log(name);',
  });
  const onlyInLua = ["async", "bytes", "http", "map"];
  expect(run.said("a.lua").sort()).toEqual([...OPERATIONS, ...onlyInLua].sort());
  for (const name of onlyInLua) expect(source("api/api.lua")).toContain(`function api.${name}(`);
  expect(run.said("b.js").sort()).toEqual(OPERATIONS.map(camelCase).sort());
});

test("after init, tsc and Pyright accept new plugins, and find a wrong argument", async () => {
  const cwd = makeFolder();
  for (const args of [["init"], ["new", "ts", "a"], ["new", "python", "b"]]) {
    await plugbus(args, { cwd }).ended;
  }
  write(cwd, {
    "plugins/js/web.ts": `import data from "./data.json" with { type: "json" };
      setTimeout(() => console.log(new URL(data.link).searchParams.size, crypto.randomUUID()));`,
    "plugins/js/data.json": '{ "link": "https://example.com" }',
    "plugins/js/wrong.ts": "api.send(1);",
    "plugins/python/wrong.py": "import api\napi.send(1)\n",
  });
  const complaints = (tool, ...args) =>
    spawnSync(process.execPath, [path.join(ROOT, "node_modules", tool), ...args], {
      cwd,
      encoding: "utf8",
    }).stdout;
  expect(complaints("typescript/bin/tsc", "-p", "plugins").match(/^\S+(?=\(\d)/gm)).toEqual([
    "plugins/js/wrong.ts",
  ]);
  expect(complaints("pyright/index.js").match(/\w+\.py:\d+/g)).toEqual(["wrong.py:2"]);
});
