import { describe, expect, test } from "vitest";
import { startHost } from "../support/host.ts";
import { SCRIPT_ENGINES, sourceOf } from "./engines.ts";
import { raise, show } from "./program.ts";

const FORMS = {
  "a byte-order mark": (source) => `\ufeff${source}`,
  "a #! line": (source) => `#!/usr/bin/env anything\n${source}`,
  "CRLF line ends": (source) => source.replaceAll("\n", "\r\n"),
  "all three": (source) => `\ufeff#!/usr/bin/env anything\n${source}`.replaceAll("\n", "\r\n"),
};

describe.each(SCRIPT_ENGINES)("$name", (engine) => {
  test.each(Object.keys(FORMS))(
    "a script with %s loads, and its line numbers are right",
    (form) => {
      const source = FORMS[form](sourceOf(engine, { main: [show("größe"), raise("boom")] }));
      const file = `plugins/${engine.path("a")}`;
      const run = startHost({ [file]: source });
      const line = source.split("\n").findIndex((each) => each.includes("boom")) + 1;
      expect(run.said()).toEqual(["größe"]);
      expect(run.errors()).toEqual([expect.stringContaining(`${file}:${line}: `)]);
    },
  );

  test("an empty script runs", () => {
    expect(startHost({ [`plugins/${engine.path("a")}`]: "" }).state("a")).toBe("running");
  });

  test("a long path with spaces and accents is named whole", () => {
    const file = `plugins/${engine.path(`café (${"very ".repeat(15)}long)`)}`;
    const run = startHost({
      [file]: `\n${sourceOf(engine, { main: [raise("boom")] })
        .trim()
        .split("\n")
        .at(-1)}`,
    });
    expect(run.errors()).toEqual([expect.stringContaining(`${file}:2: `)]);
  });
});
