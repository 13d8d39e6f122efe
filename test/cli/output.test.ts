import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { BIN } from "../support/command.ts";
import { makeFolder } from "../support/folder.ts";

test.runIf(process.platform === "linux")(
  "a program that a plugin starts waits for a slow reader, whatever threads the host has",
  () => {
    const folder = makeFolder({
      // esbuild and the supervisor of a child each have a thread.
      "plugins.ini": "[PLUGINS]\nA = a.ts\nB = b.py\n[B]\nisolation = process",
      "plugins/a.ts": "",
      "plugins/b.py": "",
      "plugins/python/counts.py": `
import os, subprocess
blocking = [os.get_blocking(1), os.get_blocking(2)]
open(os.path.join(os.path.dirname(__file__), "begun"), "w").close()
subprocess.run(["seq", "50000"], check=True)
print(blocking)`,
    });
    const reader = 'until [ -e "$2/plugins/python/begun" ]; do sleep 0.05; done; sleep 0.2; cat';
    const script = `"$0" "$1" run "$2" --for 0 2>&1 | (${reader})`;
    const { stdout } = spawnSync("sh", ["-c", script, process.execPath, BIN, folder], {
      encoding: "utf8",
    });
    expect(stdout.match(/^\d+$/gm)).toHaveLength(50_000);
    expect(stdout).toContain("counts.py: [True, True]");
  },
);
