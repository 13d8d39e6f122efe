// `plugbus check`: finds what would go wrong, without starting a plugin.
import { readdirSync } from "node:fs";
import path from "node:path";
import type { Adapter } from "../../adapter.ts";
import { BuiltIn } from "../../folder/built-ins.ts";
import { Roster } from "../../folder/roster.ts";
import { systemClock } from "../../base/clock.ts";
import { allows, type HostOptions } from "../../folder/options.ts";
import { LiveSettings } from "../../folder/live-settings.ts";
import { ConfigError, messageOf, Refusal, summarize } from "../../base/errors.ts";
import { stat } from "../../base/files.ts";
import { HostFolder, type PluginFile } from "../../folder/host-folder.ts";
import { escapeControls } from "../../base/log-format.ts";
import { Log } from "../../base/log.ts";
import { Secrets } from "../../base/secrets.ts";
import { addRequirement } from "../../lifecycle/plugin-requests.ts";
import type { Plugin, Version } from "../../folder/plugin.ts";
import { Compiler } from "../../lifecycle/compiler.ts";
import { inspectStore } from "../../bus/store-file.ts";
import { type PluginKind, takes } from "../../folder/kind.ts";
import { strayTest } from "../../folder/stray-tests.ts";
import { unmetRequirements } from "./check-requirements.ts";
import { describeDistrust } from "../../folder/trust.ts";
import { isHostFolder } from "./files.ts";

type Mark = "ok" | "note" | "problem";
type Say = (mark: Mark, message: string) => void;

/** The scripts under a folder, less packages and hidden folders. */
function scriptsUnder(directory: string, kind: PluginKind): string[] {
  if (!stat(directory)?.isDirectory()) return [];
  return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(directory, entry.name);
    if (/^(\.|node_modules$)/.test(entry.name) || kind.scripts?.ignored?.test(entry.name)) {
      return [];
    }
    if (entry.isDirectory()) return scriptsUnder(file, kind);
    return takes(kind, file) ? [file] : [];
  });
}

/** Does for each plugin all that `run` does before starting it. */
class Inspection {
  readonly #verdicts = new Map<Plugin, boolean>();
  /** For each helper, a way to compile it on each engine that might be asked to. */
  readonly #helpers = new Map<string, Map<string, () => void>>();

  constructor(
    private readonly folder: HostFolder,
    private readonly roster: Roster,
    private readonly compiler: Compiler,
    private readonly hostOptions: HostOptions,
    private readonly say: Say,
  ) {}

  /** Whether the plugin would get as far as starting. */
  inspect(plugin: Plugin): boolean {
    const known = this.#verdicts.get(plugin);
    if (known !== undefined) return known;
    const problems = [...this.#compile(plugin), ...this.#requirements(plugin)];
    for (const problem of problems) this.say("problem", `${plugin.name}: ${problem}`);
    if (problems.length === 0 && !strayTest(plugin)?.isCertain) {
      const file = this.folder.display(plugin.entry.file?.location ?? "");
      const distrust = describeDistrust(plugin.entry.options);
      this.say("ok", `${plugin.name}: ${file}${distrust ? ` (${distrust})` : ""}`);
    }
    this.#verdicts.set(plugin, problems.length === 0);
    return problems.length === 0;
  }

  *#compile(plugin: Plugin): Generator<string> {
    const { file, options } = plugin.entry;
    // Mapping a library runs its constructors, which must not be able to take the check down.
    if (file && !file.kind.scripts) {
      plugin.entry = { ...plugin.entry, options: { ...options, isolation: "process" } };
    }
    try {
      const { version, instance } = this.compiler.latest(plugin);
      instance.dispose();
      if (file?.kind.scripts) this.#noteHelpers(plugin, file, version);
      yield* unmetRequirements(plugin.entry, this.folder, this.hostOptions);
    } catch (error) {
      const test = strayTest(plugin);
      if (test?.isCertain) this.say("note", `${plugin.name} will not load: ${test.advice}`);
      else yield summarize(error) + (test ? `; ${test.advice}` : "");
    }
  }

  /** Which ones a script imports shows only when it runs, so these are all that it could. */
  #noteHelpers(plugin: Plugin, { kind, location }: PluginFile, version: Version): void {
    const files = this.roster.plugins.flatMap(({ entry }) => entry.file ?? []);
    const isTaken = (script: string): boolean =>
      files.some(
        (file) =>
          file.entry === script ||
          (file.location !== location && script.startsWith(file.location + path.sep)),
      );
    const folders = [location, this.folder.scriptFolder(kind)];
    for (const helper of folders.flatMap((each) => scriptsUnder(each, kind))) {
      if (isTaken(helper)) continue;
      const ways = this.#helpers.get(helper) ?? new Map<string, () => void>();
      ways.set(version.options.engine, () => {
        this.compiler.again(plugin, version, { entry: helper }).instance.dispose();
      });
      this.#helpers.set(helper, ways);
    }
  }

  /** After the plugins. One engine that takes a helper is enough. */
  inspectHelpers(): void {
    for (const ways of this.#helpers.values()) {
      const errors = [];
      for (const compile of ways.values()) {
        try {
          compile();
        } catch (error) {
          errors.push(error);
        }
      }
      if (errors.length === ways.size) this.say("problem", `a helper: ${summarize(errors[0])}`);
    }
  }

  *#requirements(plugin: Plugin): Generator<string> {
    for (const reference of plugin.entry.options.requires) {
      try {
        const target = this.roster.find(reference);
        if (target instanceof BuiltIn) continue;
        addRequirement(plugin, target);
        if (!target.entry.options.enabled) throw new Refusal(`${target.name} is disabled`);
        if (!this.inspect(target)) throw new Refusal(`${target.name} would fail`);
      } catch (error) {
        yield `required dependency "${reference}" is not available: ${messageOf(error)}`;
      }
    }
  }
}

function describeHost(
  folder: HostFolder,
  adapters: readonly Adapter[],
  options: HostOptions,
  say: Say,
): void {
  for (const adapter of adapters) {
    try {
      if (adapter.describeEngine && allows(options, adapter)) {
        say("ok", `${adapter.language}: ${adapter.describeEngine(folder, options)}`);
      }
    } catch (error) {
      // It is a problem only for the plugins that need it, and is counted with them.
      say("note", `${adapter.language}: ${messageOf(error)}`);
    }
  }
  try {
    if (options.store !== undefined) inspectStore(folder.root, options.store);
  } catch (error) {
    say("problem", messageOf(error));
  }
}

/** Prints what would go wrong, and starts no plugin. Returns the number of problems. */
export async function check(root: string, adapters: readonly Adapter[]): Promise<number> {
  let problems = 0;
  const secrets = new Secrets();
  const say: Say = (mark, message) => {
    if (mark === "problem") problems++;
    console.log(`${mark.padEnd("problem".length)}  ${escapeControls(secrets.hide(message))}`);
  };
  const logAs = (mark: Mark): Log =>
    new Log(
      ({ message }) => {
        say(mark, message);
      },
      systemClock,
      "WARN",
      secrets,
    );
  const folder = new HostFolder(root, adapters);
  const roster = new Roster(folder);
  try {
    if (stat(root) && !isHostFolder(root)) {
      throw new ConfigError(
        `${folder.root} has neither plugins.ini nor plugins/; plugbus init makes them`,
      );
    }
    const { hostOptions, nats } = new LiveSettings(folder, roster, logAs("problem"));
    describeHost(folder, adapters, hostOptions, say);
    if (nats) (await import("../../nats/inspect.ts")).inspectNats(nats, folder.root, secrets, say);
    const inspection = new Inspection(
      folder,
      roster,
      new Compiler(folder, adapters, logAs("note"), () => hostOptions),
      hostOptions,
      say,
    );
    for (const plugin of roster.startOrder) {
      if (plugin instanceof BuiltIn) continue;
      if (plugin.entry.options.enabled) inspection.inspect(plugin);
      else say("note", `${plugin.name} is disabled, and was not checked`);
    }
    inspection.inspectHelpers();
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    say("problem", error.message);
  }
  console.log(
    `\n${problems === 0 ? "no" : problems} ${problems === 1 ? "problem" : "problems"} found`,
  );
  return problems;
}
