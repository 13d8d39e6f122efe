// `plugbus ctl`: runs a command in the host of a folder, and prints the answer.
import { once } from "node:events";
import type { Command } from "commander";
import { messageOf } from "../base/errors.ts";
import { escapeControls } from "../base/log-format.ts";
import { ask, NoHost } from "../control/client.ts";
import type { Item } from "../control/messages.ts";
import { defaultFolder } from "./tools/files.ts";

const [EXIT_FAILED, EXIT_NO_HOST] = [1, 2];
const PATIENCE_MS = 5000;

interface Options {
  readonly folder?: string;
  readonly json?: boolean;
}

/** A plugin's text must not steer the terminal. */
function textOf({ lines, value }: Item, asJson: boolean): string {
  if (asJson) {
    return value === undefined ? "" : `${JSON.stringify(value).replace(/\p{Cc}/gu, toEscape)}\n`;
  }
  return lines.map((line) => `${line.split(/\r?\n/).map(escapeControls).join("\n")}\n`).join("");
}

function toEscape(control: string): string {
  return `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

async function ctl(words: readonly string[], { folder, json = false }: Options): Promise<number> {
  const root = folder ?? defaultFolder();
  // As in `ctl logs | head`.
  process.stdout.on("error", () => process.exit(0));
  const slow = setTimeout(() => {
    console.error(
      "plugbus: still waiting; the command takes long, or the host hangs or is suspended",
    );
  }, PATIENCE_MS);
  try {
    for await (const item of ask(root, words)) {
      clearTimeout(slow);
      if (!process.stdout.write(textOf(item, json))) await once(process.stdout, "drain");
    }
    return 0;
  } catch (error) {
    console.error(`plugbus: ${messageOf(error).split("\n").map(escapeControls).join("\n")}`);
    return error instanceof NoHost ? EXIT_NO_HOST : EXIT_FAILED;
  } finally {
    clearTimeout(slow);
  }
}

/** Our options may also come last, as in `ctl list --json`. Anywhere else, and after `--`, they are the command's. */
function takeOptions(given: readonly string[], options: Options): [string[], Options] {
  if (given.includes("--")) return [given.toSpliced(given.indexOf("--"), 1), options];
  const words = [...given];
  for (let taken = options; ;) {
    if (words.length > 1 && words.at(-1) === "--json") {
      words.pop();
      taken = { ...taken, json: true };
    } else if (words.length > 2 && words.at(-2) === "--folder") {
      taken = { ...taken, folder: words.splice(-2)[1] ?? "" };
    } else if (words.length > 1 && words.at(-1)?.startsWith("--folder=")) {
      taken = { ...taken, folder: words.pop()?.slice("--folder=".length) ?? "" };
    } else return [words, taken];
  }
}

export function addCtl(program: Command): void {
  program
    .command("ctl")
    .description("run a command of the console in a host that runs; ctl help shows them")
    .argument("<command...>", "such as: list, reload NAME, logs, trace PATTERN")
    .option("--folder <folder>", "the host's folder; by default the one around here")
    .option("--json", "print the answer as JSON")
    .passThroughOptions()
    .action(async (words: string[], options: Options) => {
      process.exitCode = await ctl(...takeOptions(words, options));
    });
}
