// In the manual, a code block names its file after its language. A page's files make one host
// folder. A block marked `output` is what that prints, for the lines in a block marked `input`.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { BIN } from "../support/command.ts";
import { makeFolder, ROOT, write } from "../support/folder.ts";
import { hasJava } from "../support/java.ts";

const PAGES = [
  "README.md",
  ...fs.readdirSync(path.join(ROOT, "docs")).map((name) => `docs/${name}`),
];
const CODE = ["python", "lua", "js", "ts", "c", "cpp", "rust", "java"];
const hasRust = spawnSync("rustc", ["--version"]).status === 0;

describe.each(PAGES)("%s", (page) => {
  const text = fs.readFileSync(path.join(ROOT, page), "utf8");
  const blocks = [...text.matchAll(/^ *```(\w*) ?(.*)\n([^]*?)^ *```/gm)].map(
    ([, language, name, body]) => ({ language, name, body }),
  );
  const marked = (name) =>
    blocks
      .filter((block) => block.name === name)
      .map(({ body }) => body)
      .join("");
  const files = blocks.filter(({ name }) => name.includes("."));
  const hasTools = (hasRust || !text.includes("```rust")) && (hasJava || !text.includes("```java"));

  test("has no sample that is not run, no plugins.ini with a mistake, and no dead link", () => {
    expect(blocks.filter(({ language, name }) => CODE.includes(language) && !name)).toEqual([]);
    for (const { body } of blocks.filter(({ language }) => language === "ini")) {
      for (const section of parseConfig(body, expect.unreachable).sections) section.readOptions();
    }
    for (const [, file, anchor] of text.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
      const target = path.join(ROOT, file ? path.join(path.dirname(page), file) : page);
      expect(fs.existsSync(target), file).toBe(true);
      if (!anchor) continue;
      const headings = fs.readFileSync(target, "utf8").match(/^#+ .*/gm);
      expect(
        headings.map((heading) =>
          heading
            .toLowerCase()
            .replace(/^#+ |[^\w ]/g, "")
            .replaceAll(" ", "-"),
        ),
      ).toContain(anchor);
    }
  });

  test.runIf(files.length > 0 && hasTools)("has samples that print what it says", () => {
    const cwd = makeFolder();
    write(cwd, Object.fromEntries(files.map(({ name, body }) => [name, body])));
    fs.mkdirSync(path.join(cwd, "node_modules"));
    fs.symlinkSync(ROOT, path.join(cwd, "node_modules/plugbus"));
    const node = (args, input = "") => {
      const { status, stdout, stderr } = spawnSync(process.execPath, args, {
        cwd,
        input,
        encoding: "utf8",
      });
      expect([status, stderr]).toEqual([0, ""]);
      return stdout;
    };
    for (const { name } of files.filter((file) => /\.(c|cpp|rs)$/.test(file.name))) {
      node([BIN, "build", name]);
    }
    const program = files.find(({ name }) => name.endsWith(".mjs"));
    expect(
      program ? node([program.name]) : node([BIN, "run", "--strict"], `${marked("input")}quit\n`),
    ).toBe(marked("output"));
  });
});
