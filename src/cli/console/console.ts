// Runs the commands that are typed or piped in. Only lines from standard input come here, never an event.
import type { CompleterResult } from "node:readline";
import { Refusal } from "../../base/errors.ts";
import { Arguments, type Command, splitWord, verbOf } from "../../control/command.ts";
import { commandsOf, explain } from "../../control/commands.ts";
import { consoleTrace } from "../../control/trace.ts";
import type { Host } from "../../host.ts";
import type { LineReader } from "./terminal.ts";

export class Console implements LineReader {
  readonly #host: Host;
  readonly #commands: Map<string, Command>;
  readonly #waiting: string[] = [];
  #isBusy = false;
  #quitting = false;

  constructor(host: Host, quit: () => void, more: readonly Command[] = []) {
    this.#host = host;
    this.#commands = commandsOf(host, [...more, consoleTrace(host)], () => {
      this.#quitting = true;
      quit();
    });
  }

  /** Piped lines come at once, and each must see what the one before has done. */
  handle(line: string): void {
    this.#waiting.push(line);
    if (!this.#isBusy) this.#handleWaiting();
  }

  takeBack(): string | undefined {
    return this.#waiting.shift();
  }

  complete(line: string): CompleterResult {
    const match = /^\s*(?:(\S+)\s+)?(\S*)$/.exec(line);
    if (!match) return [[], line];
    const [, word, partial = ""] = match;
    const choices =
      word === undefined
        ? [...this.#commands.keys()]
        : (this.#commands.get(word.toLowerCase())?.choices?.() ?? []);
    const matches = choices.filter((choice) => choice.startsWith(partial));
    return [matches.length === 1 ? matches.map((match) => `${match} `) : matches, partial];
  }

  #handleWaiting(): void {
    this.#isBusy = true;
    this.#host.lifecycle.afterUnloads(() => {
      const line = this.#waiting.shift();
      if (line !== undefined) this.#handleNow(line);
      this.#isBusy = this.#waiting.length > 0;
      if (this.#isBusy) queueMicrotask(this.#handleWaiting.bind(this));
    });
  }

  #handleNow(line: string): void {
    if (this.#quitting) return;
    const { bus, log } = this.#host;
    const [word, rest] = splitWord(line);
    const args = new Arguments(rest);
    const command = this.#commands.get(word.toLowerCase());
    const heard = bus.hasListeners("consoleInput");
    this.#host.announce("consoleInput", line);
    if (command && args.fit(command)) this.#run(command, args);
    else if (command && (!heard || rest === "")) log.reply(`usage: ${command.usage}`);
    else if (word !== "" && !heard) {
      log.reply(`"${word}" is no command, and no plugin listens to consoleInput; try help`);
    }
  }

  #run(command: Command, args: Arguments): void {
    const { log } = this.#host;
    const verb = verbOf(command);
    const fail = (reason: string, isLogged = false): void => {
      if (!isLogged) log.error(explain(verb, reason));
    };
    try {
      command.run?.(args, {
        end({ lines }, isLogged = false) {
          if (!isLogged) for (const line of lines) log.reply(line);
        },
        fail,
      });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fail(error.message);
    }
    if (verb === "help") {
      log.reply("Every line also goes to the plugins, as the event consoleInput.");
    }
  }
}
