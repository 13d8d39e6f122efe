// Adds the tools for plugin authors to the command line.
import { Argument, type Command, InvalidArgumentError } from "commander";
import { createAdapters } from "../../../hosts/index.ts";
import { messageOf } from "../../base/errors.ts";
import { whyUnusable } from "../../packages/names.ts";
import { build } from "./build.ts";
import { check } from "./check.ts";
import { defaultFolder } from "./files.ts";
import { init } from "./init.ts";
import { createPackage } from "./new-package.ts";
import { addPlugin, findTemplates, type Template } from "./new.ts";
import { addPackageCommands } from "./packages.ts";

function nameArgument(name: string): string {
  const reason = whyUnusable(name);
  if (reason !== undefined) throw new InvalidArgumentError(reason);
  return name;
}

function attempt(tool: () => void): void {
  try {
    tool();
  } catch (error) {
    console.error(`plugbus: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}

/** The commands for plugin authors. */
export function addTools(program: Command): void {
  const adapters = createAdapters();
  const templates = findTemplates(adapters);

  program
    .command("init")
    .description("make a host folder, with settings for editors; nothing is overwritten")
    .argument("[folder]", "where", ".")
    .action((folder: string) => {
      attempt(init.bind(undefined, folder, adapters));
    });

  program
    .command("new")
    .description("add a small plugin to this host folder")
    .addArgument(new Argument("<language>").choices([...templates.keys()]))
    .argument("<name>", "the plugin's name", nameArgument)
    .option("--package", "make a folder here with a package that can be published instead")
    .action((language: string, name: string, flags: { package?: boolean }) => {
      attempt(() => {
        if (flags.package) createPackage(templates.get(language) as Template, name);
        else addPlugin(templates, language, name);
      });
    });

  program
    .command("build")
    .description("compile a C, C++ or Rust plugin into plugins/")
    .argument("<file>", "a .c, .cpp or .rs file")
    .argument("[flags...]", "more for the compiler, after --")
    .action((file: string, flags: string[]) => {
      attempt(() => {
        build(file, flags);
      });
    });

  program
    .command("check")
    .description("find what would go wrong, without starting a plugin")
    .argument(
      "[folder]",
      "the folder with plugins.ini and plugins/; by default the one around here",
    )
    .action(async (given: string | undefined) => {
      const problems = await check(given ?? defaultFolder(), adapters);
      // isolated-vm can abort while Node tears down by itself, which process.exit skips.
      process.stdout.write("", () => process.exit(problems > 0 ? 1 : 0));
    });

  addPackageCommands(program);
}
