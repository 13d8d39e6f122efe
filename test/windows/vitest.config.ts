// The tests that run under Wine. `.ci/wine` sets that up, and runs them.
import path from "node:path";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: path.resolve(import.meta.dirname, "../.."),
    include: ["test/windows/*.test.ts"],
    globalSetup: "test/support/environment.ts",
    // Wine reads the names of files in the encoding of the locale.
    env: { LC_ALL: "C.UTF-8" },
    maxWorkers: 2,
    testTimeout: 90_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 30_000, interval: 20 } },
  },
});
