// Starts Python plugins for tests, embedded or each in a process of its own.
import { spawnSync } from "node:child_process";
import { describe } from "vitest";
import { makeFolder, ROOT } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

/** Files by their names in plugins/python/. */
export const scripts = (sources) =>
  Object.fromEntries(
    Object.entries(sources).map(([name, source]) => [`plugins/python/${name}`, source]),
  );

export const startPython = (sources) => startHost(scripts(sources));

/** Declares the same tests for embedded plugins and for isolated ones. */
export function bothWays(declare) {
  describe.each(["none", "process"])("with isolation = %s", (isolation) => {
    const files = (sources, ini = "") => ({
      "plugins.ini": `[HOST]\nisolation = ${isolation}\n${ini}`,
      ...scripts(sources),
    });
    declare({ files, start: (sources, ini = "") => startHost(files(sources, ini)) });
  });
}

/** The plugins' lines, as the text log shows them. */
export const lines = ({ records }) =>
  records
    .filter(({ plugin }) => plugin !== "host")
    .map(({ level, plugin, message }) => `[${level}] ${plugin}: ${message}`);

/** Runs a program in which `start()` creates a host of these files, and logs to standard output. */
export function runProgram(files, body, options = {}) {
  const source = `
    import { createHost } from "plugbus";
    const folder = ${JSON.stringify(makeFolder(files))};
    const log = ({ plugin, level, message }) =>
      (plugin !== "host" || level !== "INFO") && console.log(message);
    const start = (create = createHost) => create({ folder, log });
    ${body}`;
  const args = ["--input-type=module", "-e", source];
  return spawnSync(process.execPath, args, {
    cwd: ROOT,
    encoding: "utf8",
    timeout: 50_000,
    ...options,
  });
}
