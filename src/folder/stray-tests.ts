// Tells a test that lies among the scripts from a plugin.
import path from "node:path";
import type { Plugin } from "./plugin.ts";

const NAMED_AS_TEST = /^test_|^conftest\.|[._-](test|spec)\.\w+$/i;

export interface StrayTest {
  /** It imports a test runner. Otherwise only its name suggests it. */
  readonly isCertain: boolean;
  readonly advice: string;
}

/** Of the version that was tried last. What is listed or asked for is meant as a plugin. */
export function strayTest({ entry, tried }: Plugin): StrayTest | undefined {
  const { file, sources } = tried ?? {};
  if (entry.origin !== "found" || !file || !sources?.wasRead(file.entry)) return undefined;
  const text = sources.bytes(file.entry).toString("latin1");
  const isCertain = file.kind.scripts?.testImport?.test(text) ?? false;
  const name = path.basename(file.location);
  if (!isCertain && !NAMED_AS_TEST.test(name)) return undefined;
  const why = isCertain ? "it imports a test runner" : "it is named as tests are";
  const folder = `plugins/${file.kind.language}/`;
  return {
    isCertain,
    advice: `${why}; if it is a test, move it out of ${folder} or rename it to _${name}, so that it does not load as a plugin`,
  };
}
