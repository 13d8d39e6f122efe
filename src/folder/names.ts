// Which names a plugin may have.
import path from "node:path";
import { exceeds, NAME_LIMIT } from "../base/limits.ts";
import type { PluginKind } from "./kind.ts";

const RESERVED = ["host", "program", "console", "ts"];

/** The host knows a plugin by this too. */
export function stemOf(reference: string): string {
  return path.win32.parse(reference).name.toLowerCase();
}

export function isWithin(inner: string, outer: string): boolean {
  return inner[outer.length] === "." && inner.startsWith(outer);
}

/** The first of `taken` whose own names contain those of `name`, or lie within them. In lower case. */
export function findOverlap(name: string, taken: Iterable<string>): string | undefined {
  for (const other of taken) {
    if (other === name || isWithin(name, other) || isWithin(other, name)) return other;
  }
  return undefined;
}

export function whyNoName(name: string, kinds: readonly PluginKind[]): string | undefined {
  if (name.trim() === "") return "is empty";
  if (exceeds(name, NAME_LIMIT)) return `is over the limit of ${NAME_LIMIT.label}`;
  if (/[*\p{Cc}\p{Cs}]/u.test(name)) return "has a * or a control character in it";
  const reserved = [...RESERVED, ...kinds.map(({ language }) => language)];
  return reserved.includes(name.toLowerCase()) ? "is reserved" : undefined;
}
