// The commands that show, load and unload plugins.
import { Refusal, summarize } from "../base/errors.ts";
import { MIB } from "../base/limits.ts";
import { table } from "../base/table.ts";
import type { Plugin } from "../folder/plugin.ts";
import { BuiltIn } from "../folder/built-ins.ts";
import type { Host } from "../host.ts";
import { type Answer, type Command, NOTHING } from "./command.ts";
import { costOf, factsOf } from "./facts.ts";
import type { Item } from "./messages.ts";

function milliseconds(time: number): string {
  return `${time.toFixed(time < 10 ? 2 : 0)} ms`;
}

/** The busiest plugin first. */
function stats({ roster, lifecycle }: Host): Item {
  const value = roster.plugins
    .filter(({ tried }) => tried)
    .map((plugin) => ({ ...costOf(plugin), memory: lifecycle.memoryOf(plugin) ?? null }))
    .sort((a, b) => b.ownTime - a.ownTime);
  const rows = value.map(({ name, calls, ownTime, slowest, errors, memory }) => [
    name,
    String(calls),
    milliseconds(ownTime),
    slowest ? `${slowest.name} ${milliseconds(slowest.time)}` : "-",
    String(errors),
    memory === null ? "-" : `${(memory / MIB).toFixed(1)} MB`,
  ]);
  const heads = ["PLUGIN", "CALLS", "OWN TIME", "SLOWEST HANDLER", "ERRORS", "MEMORY"];
  return { lines: table([heads, ...rows]), value };
}

export function pluginCommands(host: Host): Command[] {
  const { roster, lifecycle } = host;
  const names = (loaded: boolean) => (): string[] =>
    roster.plugins.filter((plugin) => plugin.loaded === loaded).map(({ name }) => name);
  const done = (plugin: Plugin, what: string): Item => ({
    lines: [`${plugin.name} is ${what}`],
    value: factsOf(host, plugin),
  });

  /** The old version may first have threads to join. */
  function start(plugin: Plugin, how: "load" | "reload", answer: Answer): void {
    const what = how === "reload" && plugin.loaded ? "reloaded" : "loaded";
    plugin.loadError = undefined;
    lifecycle[how](plugin);
    lifecycle.afterUnloads(() => {
      const { loadError, failure } = plugin;
      const reason = loadError === undefined ? failure : summarize(loadError);
      const aside = plugin.loaded ? "; its last good version runs on" : "";
      if (reason === undefined) answer.end(done(plugin, what), how === "reload");
      else answer.fail(`${plugin.name}: ${reason}${aside}`, true);
    });
  }

  return [
    {
      usage: "list",
      summary: "show the plugins",
      run(_args, answer) {
        const value = roster.plugins.map((plugin) => factsOf(host, plugin));
        answer.end({ lines: host.listPlugins(), value });
      },
    },
    {
      usage: "load PLUGIN",
      summary: "load a plugin by its name or its path under plugins/",
      choices: names(false),
      run(args, answer) {
        const plugin = roster.find(args.name());
        if (plugin instanceof BuiltIn) {
          lifecycle.load(plugin);
          answer.end(NOTHING);
        } else start(plugin, "load", answer);
      },
    },
    {
      usage: "unload PLUGIN",
      summary: "unload a plugin",
      choices: names(true),
      run(args, answer) {
        const plugin = roster.find(args.name());
        lifecycle.unload(plugin, () => {
          answer.end(done(plugin as Plugin, "unloaded"));
        });
      },
    },
    {
      usage: "reload PLUGIN",
      summary: "replace a plugin by its latest version",
      choices: () => roster.plugins.map(({ name }) => name),
      run(args, answer) {
        const plugin = roster.find(args.name());
        if (plugin instanceof BuiltIn) throw new Refusal(`${plugin.name} is built into the host`);
        start(plugin, "reload", answer);
      },
    },
    {
      usage: "stats",
      summary: "show what each plugin has cost",
      run(_args, answer) {
        answer.end(stats(host));
      },
    },
  ];
}
