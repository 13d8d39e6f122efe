// Runs the bundled command, in a Node that can run its plugins.
import { createRequire } from "node:module";
import { runCached } from "../base/code-cache.ts";
import { packageFile } from "../base/lazy.ts";
import { isSnapshotHarmless, NO_SNAPSHOT } from "../base/snapshot.ts";
import { relaunchWithFlag } from "./relaunch.ts";

/** What scripts/bundle-starts.js makes of main.ts. */
type Bundle = (require: NodeJS.Require, filename: string) => { main(): Promise<void> };

const command = process.argv.slice(2).find((word) => !word.startsWith("-"));
// Whatever the folder holds now: a JS plugin may come at any time.
const makesIsolates = command === "run" || command === "check";

if (makesIsolates && !isSnapshotHarmless() && !process.execArgv.includes(NO_SNAPSHOT)) {
  relaunchWithFlag(NO_SNAPSHOT);
} else {
  const file = packageFile("dist/src/cli/main.bundle.js");
  const bundle = runCached(file, command === "run" ? command : "tools") as Bundle;
  void bundle(createRequire(file), file).main();
}
