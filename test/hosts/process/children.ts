// Looks at child processes from outside, on Linux.
import fs from "node:fs";

export const procFile = (pid, name) => fs.readFileSync(`/proc/${pid}/${name}`, "utf8");

/** The fields of its status line, from the state on. None if it has gone. */
function statusOf(pid) {
  try {
    return procFile(pid, "stat").split(") ").at(-1).split(" ");
  } catch {
    return [];
  }
}

/** A zombie is dead, though nobody has buried it yet. */
export const isAlive = (pid) => !["Z", undefined].includes(statusOf(pid)[0]);

export const ticksOf = (pid) => Number(statusOf(pid)[11]);

export function sandboxesOf(parent = process.pid) {
  return fs
    .readdirSync("/proc")
    .filter((pid) => statusOf(pid)[1] === String(parent) && isAlive(pid))
    .filter((pid) => procFile(pid, "cmdline").includes("sandbox-child"))
    .map(Number);
}

export const megabytesOf = (pid) => /^Pss:\s*(\d+)/m.exec(procFile(pid, "smaps_rollup"))[1] / 1024;
