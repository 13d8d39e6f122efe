// The one set of commands.
import { table } from "../base/table.ts";
import type { Host } from "../host.ts";
import { busCommands } from "./bus-commands.ts";
import { type Command, NOTHING, verbOf } from "./command.ts";
import { pluginCommands } from "./plugin-commands.ts";
import { storeCommands } from "./store-commands.ts";

/** By their first words. `own` are the console's or the socket's, and `quit` may throw a Refusal. */
export function commandsOf(
  host: Host,
  own: readonly Command[],
  quit: () => void,
): Map<string, Command> {
  const commands: Command[] = [
    {
      usage: "help",
      summary: "show these commands",
      run(_args, answer) {
        const value = commands.map(({ usage, summary }) => ({ usage, summary }));
        answer.end({ lines: table(value.map((each) => Object.values(each))), value });
      },
    },
    ...pluginCommands(host),
    ...busCommands(host),
    ...storeCommands(host),
    ...own,
    {
      usage: "quit",
      summary: "end the host, as Ctrl-C and Esc do",
      run(_args, answer) {
        quit();
        answer.end(NOTHING);
      },
    },
  ];
  return new Map(commands.map((command) => [verbOf(command), command]));
}

/** What these commands do, since their names are no verbs. */
const DEEDS = new Map([
  ["keys", "list keys"],
  ["jobs", "list jobs"],
  ["nats", "show the cluster"],
  ["backup", "back up"],
]);

/** A refusal may begin with its operation's name, which is then not said twice. */
export function explain(verb: string, reason: string): string {
  return `cannot ${DEEDS.get(verb) ?? verb}: ${reason.replace(new RegExp(`^${verb}(_async)?: `), "")}`;
}
