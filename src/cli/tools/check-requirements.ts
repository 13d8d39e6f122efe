// For `plugbus check`: the lines of a plugin's requirements.txt that its Python does not meet.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { findInterpreter } from "../../../hosts/python/interpreter.ts";
import type { HostFolder } from "../../folder/host-folder.ts";
import type { HostOptions } from "../../folder/options.ts";
import { packageAround } from "../../folder/package-main.ts";
import type { Entry } from "../../folder/plugin.ts";
import { isIsolated } from "../../folder/trust.ts";
import { inquiry, requirementLines, unmetIn } from "../../packages/requirements.ts";

/** For a Python plugin that is a package. */
export function unmetRequirements(
  { file, options }: Entry,
  folder: HostFolder,
  host: HostOptions,
): string[] {
  const home =
    file?.kind.language === "python" ? packageAround(file.entry, folder.plugins) : undefined;
  const lines = home === undefined ? [] : requirementLines(home);
  if (home === undefined || lines.length === 0) return [];
  const configured = (isIsolated(options) ? options.python : undefined) ?? host.python;
  const { executable } = findInterpreter(folder.root, configured);
  const { stdout } = spawnSync(executable, ["-B", ...inquiry(lines)], { encoding: "utf8" });
  const place = folder.display(path.join(home, "requirements.txt"));
  return unmetIn(stdout).map((each) => `${place} is not met: ${each}; run: plugbus install`);
}
