// Reads the command line.
import { readFileSync } from "node:fs";
import { Command, InvalidArgumentError, Option } from "commander";
import { duration } from "../folder/option-types.ts";
import { packageFile } from "../base/lazy.ts";
import { HOST, type Level, LEVELS, parseLevel } from "../base/log.ts";
import { meter } from "../scope/watchdog/meter.ts";
import { EXIT_USAGE, run, type RunOptions } from "./run.ts";

const EXIT_PATIENCE_MS = 5000;

function durationArgument(text: string): number {
  const milliseconds = duration.parse(text);
  if (milliseconds === undefined) throw new InvalidArgumentError(`Expected ${duration.expected}.`);
  return milliseconds;
}

function levelArgument(text: string): Level {
  const level = parseLevel(text);
  if (!level) throw new InvalidArgumentError(`Expected ${LEVELS.join(", ").toLowerCase()}.`);
  return level;
}

export async function main(): Promise<void> {
  const { version, description } = JSON.parse(
    readFileSync(packageFile("package.json"), "utf8"),
  ) as {
    version: string;
    description: string;
  };
  const program = new Command("plugbus")
    .description(description)
    .version(version)
    .enablePositionalOptions()
    .showHelpAfterError("(add --help for usage)")
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT_USAGE));

  program
    .command("run")
    .description("run the plugins of a host folder")
    .argument("[folder]", "the folder with plugins.ini and plugins/", ".")
    .option("--for <duration>", "end this long after ready, such as 500ms or 10s", durationArgument)
    .addOption(new Option("--log <format>", "log format").choices(["text", "json"]).default("text"))
    .option(
      "--level <level>",
      "lowest level shown: debug, info, warn, error",
      levelArgument,
      "INFO",
    )
    .option("--strict", "exit with status 1 if a plugin failed")
    .option("--debug", "lift the time limits, for breakpoint() in Python and other debuggers")
    .option("--no-watch", "do not watch files for changes")
    .option("--no-control", "open no socket for plugbus ctl and the dashboard")
    .action(async (folder: string, options: RunOptions) => {
      const status = await run(folder, options);
      meter.enter(HOST, "the exit handlers of plugins", "", EXIT_PATIENCE_MS);
      // Threads that plugins left behind must not keep the process alive.
      process.exit(status);
    });

  // `run` starts sooner without them.
  if (process.argv[2] !== "run") (await import("./ctl.ts")).addCtl(program);
  if (!/^(run|ctl)$/.test(process.argv[2] ?? "")) {
    (await import("./tools/index.ts")).addTools(program);
  }
  await program.parseAsync();
}
