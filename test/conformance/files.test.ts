import { describe, expect, test } from "vitest";
import { startHost } from "../support/host.ts";
import { SCRIPT_ENGINES, sourceOf } from "./engines.ts";
import { raise, show } from "./program.ts";
import { hostOptionsFor } from "./suite.ts";

const FORMS = {
  "a byte-order mark": (source) => `\ufeff${source}`,
  "a #! line": (source) => `#!/usr/bin/env anything\n${source}`,
  "CRLF line ends": (source) => source.replaceAll("\n", "\r\n"),
  "all three": (source) => `\ufeff#!/usr/bin/env anything\n${source}`.replaceAll("\n", "\r\n"),
};

const ENCODINGS = {
  "UTF-16": (source) => Buffer.from(`\ufeff${source}`, "utf16le").swap16(),
  "UTF-16 without a mark": (source) => Buffer.from(source, "utf16le"),
  "Windows-1252": (source) => Buffer.from(source, "latin1"),
};

describe.each(SCRIPT_ENGINES)("$name", (engine) => {
  const start = (files) => startHost({ "plugins.ini": hostOptionsFor(engine), ...files });

  test.each([...Object.keys(FORMS), ...Object.keys(ENCODINGS)])(
    "a script with %s loads, and its line numbers are right",
    (form) => {
      const source = (FORMS[form] ?? String)(
        sourceOf(engine, { main: [show("größe"), raise("boom")] }),
      );
      const file = `plugins/${engine.path("a")}`;
      const run = start({ [file]: ENCODINGS[form]?.(source) ?? source });
      const line = source.split("\n").findIndex((each) => each.includes("boom")) + 1;
      expect(run.said()).toEqual(["größe"]);
      expect(run.errors()).toEqual([expect.stringContaining(`${file}:${line}: `)]);
    },
  );

  test("a script in two encodings is refused, with the line", () => {
    const file = `plugins/${engine.path("a")}`;
    const run = start({
      [file]: Buffer.concat([Buffer.from("x = 'é'\n"), Buffer.from("y = 'é'\n", "latin1")]),
    });
    expect(run.errors()).toEqual([expect.stringContaining(`${file}:2: this line is not UTF-8`)]);
  });

  test("a script over 16 MiB is refused", () => {
    const run = start({ [`plugins/${engine.path("a")}`]: "\n".repeat(16 * 1024 * 1024 + 1) });
    expect(run.errors()).toEqual([expect.stringContaining("over the limit of 16 MiB")]);
  });

  test("an empty script runs", () => {
    expect(start({ [`plugins/${engine.path("a")}`]: "" }).state("a")).toBe("running");
  });

  test("a long path with spaces and accents is named whole", () => {
    const file = `plugins/${engine.path(`café (${"very ".repeat(15)}long)`)}`;
    const source = sourceOf(engine, { main: [raise("boom")] });
    const line = source.split("\n").findIndex((each) => each.includes("boom")) + 1;
    const run = start({ [file]: source });
    expect(run.errors()).toEqual([expect.stringContaining(`${file}:${line}: `)]);
  });
});
