// The console's commands. Only lines from standard input come here, never an event.
import type { CompleterResult } from "node:readline";
import { BuiltIn } from "../folder/roster.ts";
import { messageOf, Refusal } from "../base/errors.ts";
import type { Host } from "../host.ts";
import { table } from "../base/table.ts";
import { Foreign, parseJson, toText, toValue, type Value } from "../base/values.ts";
import { chooseKeys } from "./keys.ts";
import { statsTable } from "./stats-table.ts";
import type { LineReader } from "../cli/console/terminal.ts";
import { traceTo } from "./trace.ts";

interface Command {
  /** Words in brackets are optional. */
  readonly usage: string;
  readonly summary: string;
  readonly run: (argument: string) => void;
  /** What its first argument may be. */
  readonly choices?: () => string[];
}

/** The first word, and what follows it. */
function splitWord(text: string): [string, string] {
  const [, word = "", rest = ""] = /^\s*(\S*)\s*(.*)$/s.exec(text) ?? [];
  return [word, rest];
}

/** JSON values with spaces between them, and perhaps inside them. */
function parseArguments(text: string): Value[] {
  const values = [];
  let pending = "";
  for (const word of text.match(/\s*\S+/g) ?? []) {
    const plain = parseJson((pending += word));
    if (plain instanceof Foreign) continue;
    const value = toValue(plain);
    if (value instanceof Foreign) throw new Refusal(`an argument is ${value.description}`);
    values.push(value);
    pending = "";
  }
  if (pending) throw new Refusal(`${pending.trim()} is not JSON; text goes in double quotes`);
  return values;
}

function show(value: Value): string {
  const hasBytes = typeof value !== "string" && value.bytes;
  return hasBytes ? `${toText(value)} (bytes as base64)` : toText(value);
}

export class Commands implements LineReader {
  readonly #host: Host;
  readonly #commands: Map<string, Command>;
  readonly #waiting: string[] = [];
  #quitting = false;

  constructor(host: Host, quit: () => void) {
    this.#host = host;
    const commands = this.#define(() => {
      this.#quitting = true;
      quit();
    });
    this.#commands = new Map(commands.map((command) => [splitWord(command.usage)[0], command]));
  }

  /** Piped lines come at once, and each must see what the one before has done. */
  handle(line: string): void {
    if (this.#waiting.push(line) === 1) this.#handleWaiting();
  }

  #handleWaiting(): void {
    this.#host.lifecycle.whenSettled(() => {
      this.#handleNow(this.#waiting[0] ?? "");
      this.#waiting.shift();
      if (this.#waiting.length > 0) queueMicrotask(this.#handleWaiting.bind(this));
    });
  }

  #handleNow(line: string): void {
    if (this.#quitting) return;
    const { bus, log } = this.#host;
    const [word, argument] = splitWord(line);
    const command = this.#commands.get(word.toLowerCase());
    const heard = bus.hasListeners("consoleInput");
    this.#host.announce("consoleInput", line);
    if (command && fits(command, argument)) this.#run(command, argument);
    else if (command && (!heard || argument === "")) log.reply(`usage: ${command.usage}`);
    else if (word !== "" && !heard) {
      log.reply(`"${word}" is no command, and no plugin listens to consoleInput; try help`);
    }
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

  #run(command: Command, argument: string): void {
    try {
      command.run(argument);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const [verb] = splitWord(command.usage);
      this.#host.log.error(`cannot ${verb}: ${error.message.replace(`${verb}: `, "")}`);
    }
  }

  #define(quit: () => void): Command[] {
    const { bus, roster, functions, lifecycle, log, store } = this.#host;
    const pluginNames = (loaded: boolean) => (): string[] =>
      roster.plugins.filter((plugin) => plugin.loaded === loaded).map(({ name }) => name);
    const storeKeys = (): string[] => store.keys("");
    return [
      { usage: "help", summary: "show these commands", run: this.#help.bind(this) },
      { usage: "list", summary: "show the plugins", run: this.#host.printList.bind(this.#host) },
      {
        usage: "load PLUGIN",
        summary: "load a plugin by its name or its path under plugins/",
        choices: pluginNames(false),
        run(reference) {
          const plugin = roster.find(reference.trim());
          if (lifecycle.load(plugin) && !(plugin instanceof BuiltIn)) {
            log.reply(`${plugin.name} is loaded`);
          }
        },
      },
      {
        usage: "unload PLUGIN",
        summary: "unload a plugin",
        choices: pluginNames(true),
        run(reference) {
          const plugin = roster.find(reference.trim());
          lifecycle.unload(plugin, () => {
            log.reply(`${plugin.name} is unloaded`);
          });
        },
      },
      {
        usage: "reload PLUGIN",
        summary: "replace a plugin by its latest version",
        choices: () => roster.plugins.map(({ name }) => name),
        run(reference) {
          const plugin = roster.find(reference.trim());
          if (plugin instanceof BuiltIn) throw new Refusal(`${plugin.name} is built into the host`);
          lifecycle.reload(plugin);
        },
      },
      {
        usage: "call NAME [JSON...]",
        summary: "call a provided function",
        choices: () => functions.names(),
        run(argument) {
          const [name, json] = splitWord(argument);
          const args = parseArguments(json);
          functions.askAsync({ operation: "call", name, caller: "console", args }, (outcome) => {
            if ("value" in outcome) log.reply(show(outcome.value));
            else log.error(`cannot call: ${messageOf(outcome.error).replace("call_async: ", "")}`);
          });
        },
      },
      {
        usage: "send EVENT [TEXT]",
        summary: "send an event",
        choices: () => bus.events(),
        run(argument) {
          const [event, payload] = splitWord(argument);
          if (!bus.hasListeners(event)) log.reply(`nothing listens to "${event}"`);
          bus.send("console", event, payload);
        },
      },
      {
        usage: "get [--plugin NAME] KEY",
        summary: "show a value of the store, or of a plugin's private keys",
        choices: storeKeys,
        run: (argument) => {
          const [keys, rest] = chooseKeys(this.#host, argument);
          const key = rest.trim();
          const value = keys.get(key);
          log.reply(value === undefined ? `${key} is not set` : `${key} = ${show(value)}`);
        },
      },
      {
        usage: "set [--plugin NAME] KEY TEXT",
        summary: "put a value into the store, or into a plugin's private keys",
        choices: storeKeys,
        run: (argument) => {
          const [keys, rest] = chooseKeys(this.#host, argument);
          const [key, text] = splitWord(rest);
          if (text === "") throw new Refusal("the text is missing");
          keys.set(key, text);
        },
      },
      {
        usage: "stats",
        summary: "show what each plugin has cost",
        run: () => {
          for (const line of statsTable(this.#host)) log.reply(line);
        },
      },
      {
        usage: "trace [PATTERN]",
        summary: "show matching events as they flow; by itself, or with off, stop that",
        choices: () => [...bus.events(), "off"],
        run(argument) {
          const pattern = argument.trim();
          const stops = pattern === "" || pattern === "off";
          if (/\*./.test(pattern)) {
            throw new Refusal("trace takes one event, or the start of one and then *");
          }
          bus.tracer = stops ? undefined : traceTo(log, pattern);
          log.reply(stops ? "tracing is off" : `tracing ${pattern}; trace off ends it`);
        },
      },
      { usage: "quit", summary: "end the host, as Ctrl-C and Esc do", run: quit },
    ];
  }

  #help(): void {
    const rows = [...this.#commands.values()].map(({ usage, summary }) => [usage, summary]);
    for (const line of table(rows)) this.#host.log.reply(line);
    this.#host.log.reply("Every line also goes to the plugins, as the event consoleInput.");
  }
}

/** "quit smoking" is a line for the plugins, not a command. */
function fits({ usage }: Command, argument: string): boolean {
  const parameters = usage.match(/\[.*?\]|\S+/g)?.slice(1) ?? [];
  const words = argument.split(/\s+/).filter(Boolean).length;
  if (parameters.length === 0) return words === 0;
  return words >= parameters.filter((parameter) => !parameter.startsWith("[")).length;
}
