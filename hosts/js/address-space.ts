// How much memory the system still lets this process reserve.
import { readFileSync } from "node:fs";
import { lazy } from "../../src/adapter.ts";

function left(limitName: string, useName: string): number {
  const read = (file: string, pattern: string): string | undefined =>
    new RegExp(pattern, "m").exec(readFileSync(`/proc/self/${file}`, "utf8"))?.[1];
  const limit = read("limits", String.raw`^${limitName} +(\d+)`);
  if (limit === undefined) return Infinity;
  return Number(limit) - 1024 * Number(read("status", String.raw`^${useName}:\s+(\d+)`));
}

/** In bytes, under `ulimit -d` and `-v`, as of the first JS plugin. Only Linux tells. */
export const reservable = lazy(() => {
  try {
    return {
      bytes: Math.min(left("Max data size", "VmData"), left("Max address space", "VmSize")),
    };
  } catch {
    return { bytes: Infinity };
  }
});
