// What the shared keys and the private ones have in common.
import { toText, type Value } from "../base/values.ts";

/** With `plugin`, the key is private to it. */
export type StoredEntry = [key: string, value: Value, plugin: string | undefined];

/** Where a durable store keeps its values. A write that throws has changed nothing. */
export interface Backing {
  readAll(): Iterable<StoredEntry>;
  set(key: string, value: Value, plugin?: string): void;
  delete(key: string, plugin?: string): void;
  deleteAllOf(plugin: string): void;
  close(): void;
}

/** The store as one plugin sees it. */
export interface Keys {
  get(key: string): Value | undefined;
  set(key: string, value: Value): void;
  delete(key: string): boolean;
  keys(prefix: string): string[];
  /** What counts against its memory. */
  bytes(): number;
  /** What `bytes` would be after this write. */
  bytesAfter(key: string, value: Value): number;
}

/** What a map spends on an entry, and on the heads of its two strings. */
const ENTRY_BYTES = 100;

export function sizeOf(key: string, value: Value): number {
  return ENTRY_BYTES + key.length + Buffer.byteLength(toText(value));
}

/** Sorted, so that the result does not depend on which plugin wrote first. */
export function keysWith(prefix: string, keys: Iterable<string>): string[] {
  return [...keys].filter((key) => key.startsWith(prefix)).sort();
}
