#!/usr/bin/env node
// Where the command starts.
import { relaunchWithFlag } from "./relaunch.ts";

// isolated-vm can crash in a process that started from Node's snapshot.
const FLAG = "--no-node-snapshot";

if (process.execArgv.includes(FLAG)) {
  const { main } = await import("./main.ts");
  await main();
} else {
  relaunchWithFlag(FLAG);
}
