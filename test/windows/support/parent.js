// Runs under Wine, as the parent of the Node under test. Node for Windows cannot make
// streams of Unix pipes, so this gives it Windows pipes and copies between the two kinds.
import { spawn } from "node:child_process";
import { createReadStream, writeSync } from "node:fs";

// Wine would replace PATH and TEMP if they came through the environment.
const [environment, ...args] = process.argv.slice(2);
Object.assign(process.env, JSON.parse(environment));

// Node looks at this one whenever a stream closes.
Object.defineProperty(process, "stderr", { value: {} });

const child = spawn(process.execPath, args);
child.stdout.on("data", (bytes) => writeSync(1, bytes));
child.stderr.on("data", (bytes) => writeSync(2, bytes));
child.stdin.on("error", () => undefined);
createReadStream("", { fd: 0 }).on("data", (bytes) => child.stdin.write(bytes));
// process.exit would wait for the read of standard input.
child.on("close", (status) => {
  writeSync(2, `\0${status}`);
  process.kill(process.pid);
});
