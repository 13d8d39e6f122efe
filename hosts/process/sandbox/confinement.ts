// How a sandbox's process is started: with no more of the machine than it needs.
import path from "node:path";
import { isSnapshotHarmless, lazy, MIB, NO_SNAPSHOT, packageFile } from "../../../src/adapter.ts";
import type { Launch } from "../supervisor.ts";
import { findPlaces, type Places } from "./places.ts";

/** The child's one argument, as JSON. */
export interface Briefing {
  readonly places: Places;
  /** In megabytes. */
  readonly heap: number;
}

/** The time zone and the locale, and what Node may need in order to start. */
const INHERITED =
  /^(TZ|TZDIR|LANG|LANGUAGE|LC_(ALL|MESSAGES|TIME|NUMERIC|COLLATE|CTYPE|MONETARY)|NODE_ICU_DATA|(DY)?LD_LIBRARY_PATH|SystemRoot)$/i;

/** An engine notices late that its limit is passed, and values on their way are copied. */
const HEAP = { timesLimit: 3, besidesMb: 256, leastForGroupMb: 2048 };

/** The build has put Lua's engines among our own files. */
const luaPlaces = lazy(() => findPlaces({}));
const allPlaces = lazy(() =>
  findPlaces({
    koffi: [`@koromix/koffi-${process.platform}-${process.arch}`],
    "isolated-vm-5": [],
    "isolated-vm-6": ["node-gyp-build"],
    "isolated-vm-7": ["node-gyp-build"],
  }),
);

/** They tell how much room there is for isolates, and which build of isolated-vm fits. */
const SYSTEM_FILES =
  process.platform === "linux"
    ? ["/proc/self/limits", "/proc/self/status", "/etc/alpine-release"]
    : [];

export interface Needs {
  /** The option of the plugin that the process is started for, in bytes. */
  readonly memory: number;
  readonly isJs: boolean;
  /** Any plugin may join it later. */
  readonly isGroup: boolean;
}

export function confinedLaunch({ memory, isJs, isGroup }: Needs): Launch {
  const mayRunJs = isJs || isGroup;
  const places = mayRunJs ? allPlaces() : luaPlaces();
  const ownHeap = Math.ceil(memory / MIB) * HEAP.timesLimit + HEAP.besidesMb;
  const heap = Math.max(ownHeap, isGroup ? HEAP.leastForGroupMb : 0);
  const readable = [packageFile("package.json"), ...Object.values(places)];
  if (mayRunJs) readable.push(...SYSTEM_FILES);
  return {
    command: [
      process.execPath,
      process.versions.node.startsWith("20.") ? "--experimental-permission" : "--permission",
      ...readable.map((place) => `--allow-fs-read=${place}`),
      ...(mayRunJs ? ["--allow-addons"] : []),
      ...(mayRunJs && !isSnapshotHarmless() ? [NO_SNAPSHOT] : []),
      "--no-warnings",
      // Or one that hoards keeps several cores busy. In a group it would fall behind the reloads.
      ...(isGroup ? [] : ["--single-threaded-gc"]),
      `--max-old-space-size=${heap}`,
      packageFile("dist/hosts/sandbox-child.cjs"),
      JSON.stringify({ places, heap } satisfies Briefing),
    ],
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
    isChildless: true,
    cwd: path.parse(process.execPath).root,
  };
}
