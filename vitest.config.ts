import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts", "examples/**/*.test.js"],
    globalSetup: "test/support/environment.ts",
    // A process for each file: Python can be embedded once, and only on the main thread.
    pool: "forks",
    // Much of a test is waiting for a compiler or a child, so no core needs to be left free.
    maxWorkers: "100%",
    execArgv: ["--no-node-snapshot", "--expose-gc"],
    // Not UTC, so that a mix-up of time zones shows.
    env: { TZ: "Asia/Kolkata" },
    testTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 5 } },
  },
});
