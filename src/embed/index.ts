// What the package exports.
import { fileURLToPath } from "node:url";
import type { Contract } from "#package/api/declared.js";
import { createAdapters } from "../../hosts/index.ts";
import type { Adapter as CoreAdapter } from "../adapter.ts";
import type { Command } from "../control/command.ts";
import { BuiltIn } from "../folder/built-ins.ts";
import { Host as CoreHost } from "../host.ts";
import { Refusal } from "../base/errors.ts";
import { formatText } from "../base/log-format.ts";
import { LEVELS, type LogSink, parseLevel } from "../base/log.ts";
import { ManualClock as Clock } from "../base/manual-clock.ts";
import { installOperations } from "./install.ts";
import { joinNats } from "./nats.ts";
import { operationsOf, type OwnOperations } from "./operations.ts";
import { storeOf } from "./private-keys.ts";
import { moreSectionsOf, sectionsOf } from "./settings.ts";
import type { Adapter, Host, HostOptions, ManualClock } from "./types.ts";

export type {
  Adapter,
  Handler,
  Host,
  HostOptions,
  LogRecord,
  ManualClock,
  Operations,
  Value,
} from "./types.ts";

const OPTIONS = [
  "folder",
  "settings",
  "plugins",
  "nats",
  "discover",
  "log",
  "level",
  "clock",
  "adapters",
  "control",
  "start",
];

function toCore(adapter: Adapter): CoreAdapter {
  return {
    language: adapter.language.toLowerCase(),
    extensions: adapter.extensions.map((extension) => extension.toLowerCase()),
    sandboxed: false,
    scripts: { entryFiles: [] },
    prepare({ file, sources }) {
      const plugin = adapter.prepare({ path: file, text: sources.text(file) });
      let operations: OwnOperations | undefined;
      return {
        start(scope) {
          operations = operationsOf(scope);
          plugin.start(operations.api);
        },
        dispose() {
          operations?.rejectWaits("the plugin has been unloaded");
          plugin.dispose?.();
        },
      };
    },
  };
}

/** Resolves with a function that closes the socket. */
async function openControl(
  core: CoreHost,
  more: Promise<Command[]> | undefined,
): Promise<(() => void) | undefined> {
  const { serveControl } = await import("../control/server.ts");
  const refuse = (): void => {
    throw new Refusal("this host is part of a program, which decides when it ends");
  };
  return serveControl(core, refuse, await more);
}

/** A callback that throws must not break off a dispatch or an unloading. */
function sinkFor(log: LogSink | undefined): LogSink {
  return (record) => {
    try {
      if (log) log(record);
      else console.error(formatText(record, false));
    } catch (error) {
      process.emitWarning(`the log callback of a plugbus host threw: ${String(error)}`);
    }
  };
}

/**
 * Runs a host inside this program. It throws if the folder, its settings or its store are unusable.
 */
export function createHost<C extends Contract>(given?: string | URL | HostOptions): Host<C>;
export function createHost(given?: string | URL | HostOptions): Host;
export function createHost(given: string | URL | HostOptions = {}): Host {
  const options = typeof given === "string" || given instanceof URL ? { folder: given } : given;
  const { folder = ".", clock, discover = true, adapters = [] } = options;
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) {
    throw new TypeError(`createHost: unknown option "${unknown}"; it takes ${OPTIONS.join(", ")}`);
  }
  if (clock !== undefined && !(clock instanceof Clock)) {
    throw new TypeError("createHost: the clock must come from createManualClock");
  }

  const level = parseLevel(options.level ?? "INFO");
  if (!level) throw new TypeError(`createHost: the level must be one of ${LEVELS.join(", ")}`);

  const core = new CoreHost({
    folder: folder instanceof URL ? fileURLToPath(folder) : folder,
    adapters: [...createAdapters(), ...adapters.map(toCore)],
    sink: sinkFor(options.log),
    sections: sectionsOf(options),
    moreSections: moreSectionsOf(options),
    level,
    discover,
    clock,
  });
  const { roster, lifecycle } = core;
  const scope = core.scopeFor("program");
  const { api, rejectWaits } = operationsOf(scope);
  const natsCommands = joinNats(core);
  const control = options.control ? openControl(core, natsCommands) : undefined;
  let started = false;
  let closed: Promise<void> | undefined;
  let isOver = false;
  const assertOpen = (): void => {
    if (isOver) throw new Error("the host has been closed");
  };
  const host: Host = {
    ...api,
    ...installOperations(core, () => closed !== undefined),
    start() {
      if (started || closed) return;
      started = true;
      core.start();
    },
    reloadPlugin(name, surplus?: unknown) {
      if (typeof surplus === "object" && surplus !== null) {
        throw new TypeError("reloadPlugin: it takes no options");
      }
      const plugin = roster.find(name);
      return !(plugin instanceof BuiltIn) && lifecycle.reload(plugin);
    },
    plugins: () =>
      roster.plugins.map(({ name, state, failure }) => ({
        name,
        state,
        ...(state === "failed" && { failure }),
      })),
    storeOf: (name) => storeOf(core.store, name, assertOpen),
    close: () =>
      (closed ??= core
        .close(() => {
          scope.takeLeave();
          scope.close();
          isOver = true;
          rejectWaits("the host has been closed");
        })
        .then(async () => (await control)?.())),
  };
  if (options.start ?? true) host.start();
  return host;
}

/** A clock for tests, which stands still until it is advanced. */
export function createManualClock(now: number = Date.now()): ManualClock {
  if (!Number.isFinite(now)) {
    throw new TypeError("createManualClock: expected milliseconds since the epoch");
  }
  return new Clock(now);
}
