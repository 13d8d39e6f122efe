// `plugbus run`: a host that owns its process, terminal and signals.
import path from "node:path";
import { createAdapters } from "../../hosts/index.ts";
import { deleteStaleCopies } from "../../hosts/native/copies.ts";
import { LONGEST_TIMEOUT } from "../base/clock.ts";
import { ConfigError, messageOf } from "../base/errors.ts";
import { joinNats } from "../embed/nats.ts";
import { Host } from "../host.ts";
import { formatJson, formatText } from "../base/log-format.ts";
import { HOST, type Level, type LogRecord } from "../base/log.ts";
import { setTrap } from "../scope/watchdog/signals.ts";
import { startWatchdog } from "../scope/watchdog/watchdog.ts";
import { Console } from "./console/console.ts";
import { Terminal } from "./console/terminal.ts";
import { END_SIGNALS } from "./signals.ts";

const EXIT_PLUGIN_FAILED = 1;
export const EXIT_USAGE = 2;

export interface RunOptions {
  readonly for?: number;
  readonly log: "text" | "json";
  readonly level: Level;
  readonly strict?: boolean;
  readonly debug?: boolean;
  readonly watch: boolean;
  readonly control: boolean;
  readonly ui?: boolean;
  readonly port?: number;
}

async function giveUp(host: Host, reason: string): Promise<number> {
  console.error(`plugbus: ${reason}`);
  await host.close();
  return EXIT_USAGE;
}

/** Runs a host until something ends it. Returns the exit status. */
export async function run(folder: string, options: RunOptions): Promise<number> {
  let end!: () => void;
  const ended = new Promise<void>((resolve) => (end = resolve));
  const terminal = new Terminal(end);
  const sink = (record: LogRecord): void => {
    terminal.print(
      options.log === "json" ? formatJson(record) : formatText(record, terminal.colour),
    );
  };

  const debug = options.debug ? terminal.forDebugger(options.log === "json") : undefined;

  let host;
  try {
    host = new Host({
      folder,
      adapters: createAdapters({ ownsProcess: true, debug }),
      overrides: debug ? { timeout: 0, deadline: 0 } : {},
      sink,
      level: options.level,
      watch: options.watch,
    });
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    if (options.log === "json") {
      sink({ time: Date.now(), level: "ERROR", plugin: HOST, message: error.message });
    }
    console.error(`plugbus: ${error.message}`);
    return EXIT_USAGE;
  }

  for (const signal of END_SIGNALS) process.on(signal, end);
  const { colour, interactive: keyboard } = terminal;
  const watchdog = startWatchdog({
    log: options.log,
    colour,
    keyboard,
    trap: setTrap(END_SIGNALS),
  });
  watchdog.on("message", terminal.type.bind(terminal));
  // The end of standard input does not end the host, even with no timer running.
  setInterval(() => undefined, LONGEST_TIMEOUT);
  deleteStaleCopies(path.resolve(folder, "plugins"));
  // Before the socket opens, which must take no command until the host has started.
  let dashboard;
  if (options.ui) {
    const { serveInThread } = await import("../dashboard/in-thread.ts");
    dashboard = await serveInThread(folder, options.port ?? 0, host.log).catch(messageOf);
    if (typeof dashboard === "string") return giveUp(host, dashboard);
  }
  const natsCommands = (await joinNats(host)) ?? [];
  const closeControl = options.control
    ? await (await import("../control/server.ts")).serveControl(host, end, natsCommands)
    : undefined;
  // It would show nothing, or the other host that has the socket.
  if (dashboard && !closeControl) return giveUp(host, "--ui needs the control socket");
  if (dashboard) host.log.replyAsItIs(`the dashboard is at ${dashboard.address}`);
  if (debug) {
    host.log.info(`--debug: no timeout or deadline applies; this is process ${process.pid}`);
  }
  host.start();
  if (options.for !== undefined) host.timers.start(options.for, false, end);
  terminal.listen(new Console(host, end, natsCommands));

  await ended;
  terminal.close();
  await host.close();
  closeControl?.();
  await dashboard?.close();
  return options.strict && host.lifecycle.sawFailure ? EXIT_PLUGIN_FAILED : 0;
}
