// `plugbus add`, `remove`, `update`, `install` and `search`, on a terminal or without one.
import { createInterface } from "node:readline";
import type { Command } from "commander";
import { messageOf } from "../../base/errors.ts";
import { packagesOf } from "../../packages/index.ts";
import { HalfDone } from "../../packages/swap.ts";
import type { Dialogue, Offer, Packages } from "../../packages/types.ts";
import { END_SIGNALS } from "../signals.ts";
import { defaultFolder, requireHostFolder, ToolError } from "./files.ts";

const EXIT_INTERRUPTED = 130;

interface Flags {
  readonly yes?: boolean;
}

function show({ plugin, package: name, version, language, asks }: Offer): void {
  console.log(`\n${plugin}, a ${language} plugin from ${name} ${version}`);
  for (const sentence of asks) console.log(`  - ${sentence}`);
}

/** The terminal stays in its usual mode, where Ctrl-C is a signal. */
async function ask(question: string, signal: AbortSignal): Promise<boolean> {
  process.stderr.write(question);
  const lines = createInterface({ input: process.stdin, terminal: false, signal });
  try {
    const answer = await lines[Symbol.asyncIterator]().next();
    return !answer.done && /^y(es)?$/i.test(answer.value.trim());
  } finally {
    lines.close();
  }
}

function dialogueFor({ yes }: Flags, signal: AbortSignal): Dialogue {
  return {
    signal,
    progress(line) {
      console.error(line);
    },
    async confirm(offers) {
      offers.forEach(show);
      console.log();
      if (yes) return true;
      if (!process.stdin.isTTY) {
        throw new ToolError("there is no terminal to ask on; to agree, add --yes");
      }
      return ask("Go on? [y/N] ", signal);
    },
  };
}

async function change(
  flags: Flags,
  work: (packages: Packages, dialogue: Dialogue) => Promise<string>,
): Promise<void> {
  const interruption = new AbortController();
  const interrupt = (): void => {
    interruption.abort();
  };
  for (const signal of END_SIGNALS) process.on(signal, interrupt);
  try {
    const root = requireHostFolder();
    console.log(await work(packagesOf(root), dialogueFor(flags, interruption.signal)));
  } catch (error) {
    console.error(`plugbus: ${messageOf(error)}`);
    if (!(error instanceof HalfDone)) console.error("nothing was changed");
    process.exitCode = interruption.signal.aborted ? EXIT_INTERRUPTED : 1;
  }
}

async function search(words: readonly string[]): Promise<void> {
  const { found, problems } = await packagesOf(defaultFolder()).search(words.join(" "));
  for (const { spec, version, description, author, source } of found) {
    const title = source === "npm" ? spec : `${spec} ${version}`;
    console.log(`${title}${author && `, by ${author}`}${description && `\n  ${description}`}`);
  }
  for (const problem of problems) console.error(`plugbus: ${problem}`);
  if (found.length > 0) return;
  if (problems.length > 0) process.exitCode = 1;
  else console.log("no plugin was found");
}

export function addPackageCommands(program: Command): void {
  const command = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .option("-y, --yes", "agree to what plugins ask for");

  command("add", "install a shared plugin, and list it in plugins.ini")
    .argument("<spec>", "an npm name, a tarball, a git URL, a folder, or an id of the catalogue")
    .action((spec: string, flags: Flags) =>
      change(flags, (packages, dialogue) => packages.add(spec, dialogue)),
    );

  command("remove", "take away a plugin that was added, with its settings")
    .argument("<name>", "the plugin's name, or its package's")
    .action((name: string, flags: Flags) =>
      change(flags, (packages, dialogue) => packages.remove(name, dialogue)),
    );

  command("update", "take new versions of the plugins that were added")
    .argument("[name]", "only this one")
    .action((name: string | undefined, flags: Flags) =>
      change(flags, (packages, dialogue) => packages.update(name, dialogue)),
    );

  command("install", "install the plugins that were added, from the lock file").action(
    (flags: Flags) => change(flags, (packages, dialogue) => packages.install(dialogue)),
  );

  program
    .command("search")
    .description("find shared plugins in the npm registry and the catalogue")
    .argument("[words...]", "what they must all mention")
    .action(search);
}
