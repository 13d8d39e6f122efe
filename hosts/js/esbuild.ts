// Loads esbuild when it is first needed: for TypeScript, packages, `await`s and errors in JSON.
import type Esbuild from "esbuild";
import { lazy, messageOf } from "../../src/adapter.ts";

const esbuild = lazy((require) => require("esbuild") as typeof Esbuild);

/** esbuild works in a child process, which it does not start again if something has killed it. */
export function withEsbuild<Result>(work: (tool: typeof Esbuild) => Result): Result {
  try {
    return work(esbuild());
  } catch (error) {
    if (!/The service (was stopped|is no longer running)/.test(messageOf(error))) throw error;
    void esbuild().stop();
    return work(esbuild());
  }
}

/** What every supported Node runs. */
export const TARGET = "es2022";

export function firstMessage(error: unknown): Esbuild.Message | undefined {
  return (error as Partial<Esbuild.BuildFailure>).errors?.[0];
}
