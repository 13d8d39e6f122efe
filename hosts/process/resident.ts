// How much memory another process holds.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { ffi, kernel32 } from "../../src/adapter.ts";

const KIB = 1024;
const QUERY_LIMITED_INFORMATION = 0x1000;
const COUNTERS_BYTES = 72;

function onLinux(pid: number): number {
  return Number(/^VmRSS:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) * KIB;
}

function onWindows(pid: number): number {
  const dll = kernel32();
  const open = dll.func("void *__stdcall OpenProcess(uint32_t, int, uint32_t)");
  const measure = dll.func("int __stdcall K32GetProcessMemoryInfo(void *, void *, uint32_t)");
  const counters = Buffer.alloc(COUNTERS_BYTES);
  const handle: unknown = open(QUERY_LIMITED_INFORMATION, 0, pid);
  measure(handle, counters, counters.length);
  dll.func("int __stdcall CloseHandle(void *)")(handle);
  // The working set comes after two counts of 32 bits, and its own peak.
  return Number(ffi().decode(counters, 8 + ffi().sizeof("size_t"), "size_t"));
}

function byPs(pid: number): number {
  const { stdout } = spawnSync("ps", ["-o", "rss=", "-p", String(pid)], { encoding: "utf8" });
  return Number(stdout) * KIB;
}

/** Undefined if the process has gone, or the system does not tell. */
export function residentBytes(pid: number): number | undefined {
  const measure = { linux: onLinux, win32: onWindows }[process.platform as string] ?? byPs;
  try {
    return measure(pid) || undefined;
  } catch {
    return undefined;
  }
}
