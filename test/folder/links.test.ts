import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { createHost } from "../../src/embed/index.ts";
import { makeFolder, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const LANGUAGES = {
  lua: {
    entry: "init.lua",
    imports: (name) => `print(require("${name}"))`,
    helper: (name, text) => ({ [`${name}.lua`]: `return "${text}"` }),
  },
  js: {
    entry: "index.js",
    imports: (name) => `import text from "./${name}"; console.log(text);`,
    helper: (name, text) => ({ [`${name}.js`]: `export default "${text}";` }),
  },
};
const npmPackage = (home, name, text) => ({
  [`${home}/node_modules/${name}/package.json`]: "{}",
  [`${home}/node_modules/${name}/index.js`]: `export default "${text}";`,
});
const importing = (name) => `import text from "${name}"; console.log(text);`;

/** A host folder in which `link` leads to `target` in a checkout elsewhere. */
function linked(files, link, target) {
  const [checkout, folder] = [makeFolder(files), makeFolder()];
  fs.mkdirSync(path.dirname(path.join(folder, link)), { recursive: true });
  fs.symlinkSync(path.join(checkout, target), path.join(folder, link));
  return { checkout, folder };
}

describe.each(Object.entries(LANGUAGES))("%s", (language, { entry, imports, helper }) => {
  test.each([
    ["its folder", `plugins/${language}/fmt`, "fmt"],
    ["its file", `plugins/${language}/fmt.${language}`, `fmt/${entry}`],
    ["its language's folder", `plugins/${language}`, "."],
  ])("a plugin imports from beside its real file, where %s is a link", async (_, link, target) => {
    const files = { [`fmt/${entry}`]: imports("util"), ...helper("fmt/util", "one") };
    const { checkout, folder } = linked(files, link, target);
    const lines = [];
    onTestFinished(createHost({ folder, log: ({ message }) => lines.push(message) }).close);
    expect(lines).toEqual(["one", "ready: 1 plugin running"]);
    for (const text of ["two", "three"]) {
      write(checkout, helper("fmt/util", text));
      await expect.poll(() => lines).toContain(text);
    }
  });

  test("a linked plugin reaches nothing beyond its own real folder", () => {
    const files = { [`fmt/${entry}`]: imports("leak"), ...helper("secret", "secret") };
    const { checkout, folder } = linked(files, `plugins/${language}/fmt`, "fmt");
    fs.symlinkSync(`../secret.${language}`, path.join(checkout, `fmt/leak.${language}`));
    const run = startHost({}, { folder });
    expect([run.said(), run.state("fmt")]).toEqual([[], "failed"]);
  });
});

test.each([
  ["plugins/js/fmt", "fmt"],
  ["plugins/js/fmt.js", "fmt/index.js"],
])("a checkout that is linked as %s has its own packages", (link, target) => {
  const files = { "fmt/index.js": importing("pad"), ...npmPackage("fmt", "pad", "package") };
  expect(startHost({}, linked(files, link, target)).said()).toEqual(["package"]);
});

describe("a plugin that is named after what it imports", () => {
  test.each(["dayjs.js", "dayjs.ts", "dayjs/index.js"])("gets the package, as %s", (file) => {
    const run = startHost({
      [`plugins/js/${file}`]: importing("dayjs"),
      "plugins/js/other.js": importing("dayjs"),
      ...npmPackage("plugins", "dayjs", "package"),
    });
    expect(run.said()).toEqual(["package", "package"]);
  });

  test("is told if the package is missing", () => {
    expect(startHost({ "plugins/js/dayjs.js": importing("dayjs") }).errors()).toEqual([
      expect.stringContaining('plugins/js/dayjs.js:1: cannot import "dayjs"'),
    ]);
  });

  test("gets the Lua module", () => {
    const run = startHost({
      "plugins/lua/json.lua": 'print(require("json"))',
      "plugins/json.lua": 'return "module"',
    });
    expect(run.said()).toEqual(["module"]);
  });
});

test("a package that only another one needs hides no script", () => {
  const run = startHost({
    "plugins/package.json": '{ "dependencies": { "debug": "*" } }',
    "plugins/js/a.js": importing("ms"),
    "plugins/js/ms.js": 'export default "script";',
    ...npmPackage("plugins", "ms", "package"),
  });
  expect(run.said()).toEqual(["script"]);
});
