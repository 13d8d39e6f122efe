// Every option of plugins.ini, with its type and default.
import { isDeepStrictEqual } from "node:util";
import type { Destination } from "./destinations.ts";
import type { PluginKind } from "./kind.ts";
import { MIB } from "../base/limits.ts";
import {
  boolean,
  commandLine,
  count,
  destinations,
  duration,
  encoding,
  filePath,
  languages,
  names,
  oneOf,
  type OptionTypes,
  patterns,
  period,
  priority,
  size,
} from "./option-types.ts";
import { isIsolated, TRUST_DEFAULTS, type TrustOptions } from "./trust.ts";

/** Set under [HOST] for all plugins, or in one's own section. */
export interface SharedOptions extends TrustOptions {
  /** Milliseconds of its own time for each handler. 0 is no limit. */
  readonly timeout: number;
  /** Milliseconds for an async function to answer, or for a request to end. 0 is no limit. */
  readonly deadline: number;
  /** Bytes, for a sandboxed plugin. */
  readonly memory: number;
  /** How often to start it again after a breakdown. */
  readonly restart: number;
  /** For Lua. */
  readonly engine: "fengari" | "wasmoon";
  /** Of files that are not Unicode. */
  readonly encoding: string | undefined;
  /** Where a sandboxed plugin may send requests. */
  readonly net: readonly Destination[];
}

export interface HostOptions extends SharedOptions {
  /** Milliseconds between `tick` events. */
  readonly tick: number;
  /** The Python interpreter: a path from the host folder, or a command. */
  readonly python: string | undefined;
  /** The file that makes the store durable. */
  readonly store: string | undefined;
  readonly watch: boolean;
  /** The only ones whose plugins may load. Undefined allows all. */
  readonly languages: readonly string[] | undefined;
  /** The URL or file of a list of plugins that can be added. Only the tools read it. */
  readonly catalog: string | undefined;
}

/** A line of `[Name.functions]`. */
export interface Prototype {
  readonly name: string;
  readonly declaration: string;
  readonly at: string;
}

export interface PluginOptions extends SharedOptions {
  /** With `isolation = process`, in place of the host's. */
  readonly python: string | undefined;
  /** The program that runs its file, in place of an adapter's engine. */
  readonly command: readonly [string, ...string[]] | undefined;
  readonly enabled: boolean;
  readonly manage: boolean;
  readonly requires: readonly string[];
  /** For its handlers. Undefined leaves it to the plugin. */
  readonly priority: number | undefined;
  /** `[Name.config]`, with its keys in lower case. */
  readonly config: ReadonlyMap<string, string>;
  readonly functions: readonly Prototype[];
  /** The error for an environment variable that it lacks, which keeps it from loading. */
  readonly unset: string | undefined;
  /** Whether the host's `languages` leaves its language out. */
  readonly isBarred: boolean;
  /** Why it would not be safe to run, in view of the other plugins and sections. */
  readonly objection: string | undefined;
}

export const DEFAULT_PRIORITY = 1;

/** Moving a line, or switching `enabled`, is no reason to reload a plugin. */
export function sameOptions(a: PluginOptions, b: PluginOptions): boolean {
  const essence = (options: PluginOptions): unknown => ({
    ...options,
    enabled: true,
    functions: new Map(options.functions.map(({ name, declaration }) => [name, declaration])),
  });
  return isDeepStrictEqual(essence(a), essence(b));
}

export function allows(host: HostOptions, { language }: PluginKind): boolean {
  return host.languages?.includes(language) ?? true;
}

const SHARED_OPTIONS: OptionTypes<SharedOptions> = {
  timeout: duration,
  deadline: duration,
  memory: size,
  isolation: oneOf("none", "process"),
  restart: count,
  engine: oneOf("fengari", "wasmoon"),
  encoding,
  net: destinations,
  trusted: boolean,
  hears: patterns,
  sends: patterns,
  calls: patterns,
  provides: patterns,
  storage: oneOf("shared", "private"),
  group: { expected: "a name, or none", parse: (text) => text.toLowerCase() || "none" },
};

export const HOST_OPTIONS: OptionTypes<HostOptions> = {
  ...SHARED_OPTIONS,
  tick: period,
  python: filePath,
  store: filePath,
  watch: boolean,
  languages: languages(),
  catalog: { ...filePath, expected: "a URL or a path" },
};

export const HOST_DEFAULTS: HostOptions = {
  ...TRUST_DEFAULTS,
  tick: 16,
  python: undefined,
  store: undefined,
  watch: true,
  languages: undefined,
  catalog: undefined,
  timeout: 5000,
  deadline: 30_000,
  memory: 128 * MIB,
  restart: 3,
  engine: "fengari",
  encoding: undefined,
  net: [],
};

type WrittenOptions = Omit<
  PluginOptions,
  "config" | "functions" | "unset" | "isBarred" | "objection"
>;

export const PLUGIN_OPTIONS: OptionTypes<WrittenOptions> = {
  ...SHARED_OPTIONS,
  command: commandLine,
  enabled: boolean,
  manage: boolean,
  requires: names,
  priority,
  python: filePath,
};

/** A plugin takes over only those of the host's options that can apply to it. */
export function pluginDefaults(host: HostOptions, kind?: PluginKind): PluginOptions {
  const { sandboxed, hasEngines } = kind ?? {};
  return {
    timeout: host.timeout,
    deadline: host.deadline,
    restart: host.restart,
    memory: sandboxed ? host.memory : HOST_DEFAULTS.memory,
    trusted: host.trusted,
    hears: host.hears,
    sends: host.sends,
    calls: host.calls,
    provides: host.provides,
    storage: host.storage,
    isolation: sandboxed ? undefined : host.isolation,
    group: sandboxed ? host.group : undefined,
    engine: hasEngines ? host.engine : HOST_DEFAULTS.engine,
    encoding: kind?.scripts && host.encoding,
    net: sandboxed ? host.net : [],
    python: undefined,
    command: undefined,
    enabled: true,
    manage: false,
    requires: [],
    priority: undefined,
    config: new Map(),
    functions: [],
    unset: undefined,
    isBarred: kind !== undefined && !allows(host, kind),
    objection: undefined,
  };
}

/** What is wrong with options that a plugin's own section sets, but that do nothing for it. */
export function idleOptions(
  own: Partial<PluginOptions>,
  all: PluginOptions,
  { sandboxed, hasEngines, runsCommands }: PluginKind,
): string[] {
  return [
    !sandboxed && own.group !== undefined && "group is for Lua and JS plugins",
    sandboxed && own.group !== undefined && !isIsolated(all) && "group needs isolation = process",
    !sandboxed && own.memory !== undefined && "memory is for Lua and JS plugins",
    !sandboxed && own.net !== undefined && "net is for Lua and JS plugins",
    !hasEngines && own.engine !== undefined && "engine is for Lua plugins",
    !runsCommands && own.command !== undefined && "command is for a file under plugins/",
    own.python !== undefined && !isIsolated(all) && "python needs isolation = process",
  ].filter((problem) => problem !== false);
}
