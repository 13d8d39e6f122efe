import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const CONFORMANCE = "test/conformance/*.test.ts";

const common = {
  // Python can be embedded only on a main thread.
  pool: "forks",
  execArgv: ["--no-node-snapshot", "--expose-gc"],
  // Not UTC, so that a mix-up of time zones shows.
  env: { TZ: "Asia/Kolkata" },
  testTimeout: 60_000,
  hookTimeout: 60_000,
  expect: { poll: { timeout: 20_000, interval: 5 } },
};

export default defineConfig({
  test: {
    globalSetup: "test/support/environment.ts",
    // Much of a test is waiting for a child or a timeout.
    maxWorkers: availableParallelism() + 1,
    projects: [
      // Its files share processes, and with them the started engines.
      { test: { ...common, name: "conformance", include: [CONFORMANCE], isolate: false } },
      {
        test: {
          ...common,
          name: "rooms",
          include: ["test/**/*.test.ts", "examples/**/*.test.js"],
          exclude: [CONFORMANCE, "test/windows/**"],
        },
      },
    ],
  },
});
