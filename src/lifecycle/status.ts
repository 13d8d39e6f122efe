// The plugins' states in words, for the log and for `list`.
import type { Plugin, Version } from "../folder/plugin.ts";
import { describeDistrust } from "../folder/trust.ts";
import { describe, summarize } from "../base/errors.ts";
import type { Log } from "../base/log.ts";
import { strayTest } from "../folder/stray-tests.ts";
import { table } from "../base/table.ts";

/** A test among the scripts is no plugin that has failed. */
export function hasFailed(plugin: Plugin): boolean {
  return plugin.state === "failed" && strayTest(plugin)?.isCertain !== true;
}

export function logLoad(log: Log, plugin: Plugin): void {
  const test = strayTest(plugin);
  if (test?.isCertain) log.warn(`${plugin.name} is loaded, though ${test.advice}`);
  log.debug(`${plugin.name} loaded`);
}

export function logFailedLoad(log: Log, plugin: Plugin, error: unknown): void {
  const test = strayTest(plugin);
  if (!test) log.error(`${plugin.name} failed to load: ${describe(error)}`);
  else if (test.isCertain) log.warn(`${plugin.name} is not loaded: ${test.advice}`);
  else log.error(`${plugin.name} failed to load: ${summarize(error)}; ${test.advice}`);
}

/** For a caller of its functions, who is not told the cause. */
export function whyAbsent({ name, state, outlook }: Plugin): string | undefined {
  if (state === "loading") return `${name} is restarting`;
  return state === "failed" ? `${name} has failed${outlook ? `; ${outlook}` : ""}` : undefined;
}

export function stateOf({ state, entry }: Plugin): string {
  if (state !== "idle") return state;
  return entry.options.enabled ? "not loaded" : "disabled";
}

function row(plugin: Plugin, running: Version | undefined): string[] {
  const { name, entry, state, manifest, failure, outlook } = plugin;
  const about =
    (state === "failed" ? failure?.split("\n")[0] : undefined) ??
    (manifest ? `${manifest.name} ${manifest.version}` : "");
  // After a bad edit, what runs may have other options than plugins.ini has.
  const distrust = describeDistrust((running ?? entry).options);
  const notes = [distrust, about, state === "failed" && outlook].filter(Boolean).join("; ");
  return [name, entry.file?.kind.language ?? "?", stateOf(plugin), notes];
}

/** What `list` shows. */
export function listPlugins(
  plugins: readonly Plugin[],
  runningVersion: (plugin: Plugin) => Version | undefined,
): string[] {
  if (plugins.length === 0) return ["there are no plugins"];
  const rows = plugins.map((plugin) => row(plugin, runningVersion(plugin)));
  return table([["PLUGIN", "LANGUAGE", "STATE", "ABOUT"], ...rows]);
}

/** A program that gives the settings itself reads no plugins.ini, and may install plugins later. */
export function countPlugins(plugins: readonly Plugin[], hasOwnSettings: boolean): string {
  if (plugins.length === 0) {
    const advice =
      "put scripts into a language's folder under plugins/, or list files in plugins.ini";
    return hasOwnSettings ? "there are no plugins yet" : `there are no plugins; ${advice}`;
  }
  const running = plugins.filter(({ state }) => state === "running").length;
  const failed = plugins.filter(hasFailed).length;
  const summary = `${running} ${running === 1 ? "plugin" : "plugins"} running`;
  return failed > 0 ? `${summary}, ${failed} failed` : summary;
}
