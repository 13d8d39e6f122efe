// A swap that fails or is killed at any point.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packagesOf } from "../../src/packages/index.ts";
import { swap } from "../../src/packages/swap.ts";
import { makeFolder, ROOT, write } from "../support/folder.ts";
import { answering, read, snapshot } from "./support.ts";

const LIVE = { "plugins.ini": "; old", "plugins/a/file": "old", "plugins/gone/file": "old" };
const STAGED = { ini: "; new", "a/file": "new", "b/file": "new" };
const MOVES = [
  ["a", "plugins/a"],
  ["b", "plugins/@new/b"],
  [undefined, "plugins/gone"],
  ["ini", "plugins.ini"],
];

test("a swap that fails puts everything back", () => {
  const [folder, stage] = [makeFolder(LIVE), makeFolder(STAGED)];
  const before = snapshot(folder);
  const moves = [...MOVES, ["missing", "plugins/c"]].map(([from, to]) => ({
    from: from && path.join(stage, from),
    to: path.join(folder, to),
  }));
  expect(() => swap(stage, moves)).toThrow("ENOENT");
  expect(snapshot(folder)).toEqual(before);
});

const KILLED_SWAP = `
  import fs from "node:fs";
  import { swap } from "${pathToFileURL(path.join(ROOT, "dist/src/packages/swap.js"))}";
  const stage = ".plugbus-stage-" + process.pid + "-0";
  fs.renameSync("stage", stage);
  const { renameSync } = fs;
  let left = Number(process.argv[1]);
  fs.renameSync = (from, to) => {
    renameSync(from, to);
    if (left-- === 0) process.kill(process.pid, "SIGKILL");
  };
  swap(stage, ${JSON.stringify(MOVES)}.map(([from, to]) => ({ from: from ? stage + "/" + from : undefined, to })));
`;

test("after a kill at each rename of a swap, the next command puts everything back", async () => {
  for (let renames = 0; ; renames++) {
    const cwd = makeFolder(LIVE);
    const before = snapshot(cwd);
    write(path.join(cwd, "stage"), STAGED);
    const args = ["--input-type=module", "-e", KILLED_SWAP, String(renames)];
    if (spawnSync(process.execPath, args, { cwd }).status === 0) {
      expect([renames, read(cwd, "plugins.ini")]).toEqual([7, "; new"]);
      return;
    }
    await packagesOf(cwd).install(answering());
    expect(snapshot(cwd)).toEqual(before);
  }
});
