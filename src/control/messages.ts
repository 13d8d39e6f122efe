// What passes through the control socket, as lines of JSON: one request, then items, then its end.
import type { LogRecord } from "../base/log.ts";
import type { Kind } from "../bus/observers.ts";

export interface Request {
  /** A command and its arguments. A single word is read as a line of the console. */
  readonly words: readonly string[];
  /** Where a relative path starts. */
  readonly cwd: string;
}

/** A part of an answer, for people and for programs. */
export interface Item {
  readonly lines: readonly string[];
  readonly value?: unknown;
}

export type Message = Item | { readonly end: true; readonly error?: string };

/** An element of what `list` gives. */
export interface PluginFacts {
  readonly name: string;
  readonly language: string | null;
  readonly state: string;
  readonly manifest: { readonly name: string; readonly version: string } | null;
  /** Why it has failed, and what comes next. */
  readonly failure: string | null;
  readonly permissions: {
    readonly trusted: boolean;
    /** Lua and JS reach the world only through the host. Any other plugin can do what that can. */
    readonly sandboxed: boolean;
    /** Patterns, besides its own names. */
    readonly hears: readonly string[];
    readonly sends: readonly string[];
    readonly calls: readonly string[];
    readonly provides: readonly string[];
    readonly net: readonly string[];
    readonly storage: "shared" | "private";
    readonly isolation: "none" | "process";
    readonly group: string | null;
    readonly manage: boolean;
  };
}

/** Since the host started. `stats` gives a list of these, with `memory` in bytes. */
export interface PluginCost {
  readonly name: string;
  readonly calls: number;
  /** Milliseconds. */
  readonly ownTime: number;
  readonly slowest: { readonly name: string; readonly time: number } | null;
  readonly errors: number;
  readonly lastError: string | null;
}

export interface Flow {
  readonly kind: Kind;
  /** A plugin, or `host`, `console` or `program`. */
  readonly from: string;
  /** Null for an event that nothing has heard. */
  readonly to: string | null;
  /** Null for all further names, once there are too many. */
  readonly name: string | null;
  readonly count: number;
}

/** What `watch` gives at once, and then each second. */
export interface Snapshot {
  /** Milliseconds since the one before, which `flows` covers. */
  readonly period: number;
  readonly plugins: readonly (PluginFacts & PluginCost)[];
  readonly flows: readonly Flow[];
}

/** One event or call, up to where it returns or waits. */
export interface Trace {
  readonly kind: Kind;
  readonly from: string;
  readonly name: string;
  /** The start of its JSON. */
  readonly value: string;
  readonly steps: Step[];
  wasStopped: boolean;
  /** Set on the outermost one if it had too many steps to keep them all. */
  isCut?: true;
}

export interface Step {
  readonly plugin: string;
  /** Milliseconds, with what it set off. For a plugin that is not trusted, only the queueing. */
  time: number;
  readonly nested: Trace[];
}

/** Stands for items that were left out, since they came too fast or the reader was too slow. */
export interface Skipped {
  readonly skipped: number;
}

/** The values of the commands that go on until the client leaves. */
export interface Followed {
  readonly logs: LogRecord | Skipped;
  readonly trace: Trace | Skipped;
  readonly watch: Snapshot;
}
