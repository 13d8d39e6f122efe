// How much memory the system still lets this process reserve, under `ulimit -d` and `-v`.
import { readFileSync } from "node:fs";
import { lazy, MIB } from "../../src/adapter.ts";

/** What V8 reserves for each isolate's compiled code. Before Node 22 it does not count as data. */
const CODE_RANGE = 528 * MIB;
const CODE_IS_DATA = Number.parseInt(process.versions.node) >= 22;

function figure(file: string, name: string): number {
  const text = readFileSync(`/proc/self/${file}`, "utf8");
  return Number(new RegExp(String.raw`^${name}\s+(\d+)`, "m").exec(text)?.[1] ?? Infinity);
}

const limits = lazy(() => {
  try {
    return { data: figure("limits", "Max data size"), all: figure("limits", "Max address space") };
  } catch {
    // Only Linux tells.
    return { data: Infinity, all: Infinity };
  }
});

/** The bytes that would be left after making one more isolate. */
export function roomBesideIsolate(): number {
  const left = (limit: number, use: string): number =>
    limit === Infinity ? limit : limit - 1024 * figure("status", use);
  const { data, all } = limits();
  return Math.min(
    left(data, "VmData:") - (CODE_IS_DATA ? CODE_RANGE : 0),
    left(all, "VmSize:") - CODE_RANGE,
  );
}
