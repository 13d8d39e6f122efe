// Is loaded into npm, and keeps it from running a package's code where `--ignore-scripts` does not.
// npm 10 runs `prepare` for a git URL or a folder all the same. And each version starts a second
// npm inside a git clone, which obeys the clone's own .npmrc.
import childProcess, { type SpawnOptions } from "node:child_process";

const { spawn } = childProcess;

function spawnUnlessScript(program: string, args: string[], options?: SpawnOptions): unknown {
  const { npm_lifecycle_event: script, _PACOTE_NO_PREPARE_: clone } = options?.env ?? {};
  if (script === undefined && clone === undefined) {
    return spawn(program, args, options as SpawnOptions);
  }
  return spawn(process.execPath, ["--version"], { stdio: options?.stdio });
}

Object.assign(childProcess, { spawn: spawnUnlessScript });
