// The plugins' states in words, for `list` and the line at `ready`.
import type { Plugin } from "../folder/plugin.ts";
import { table } from "../base/table.ts";

function row({ name, entry, state, manifest, failure, outlook }: Plugin): string[] {
  const idle = entry.options.enabled ? "not loaded" : "disabled";
  const about =
    (state === "failed" ? failure?.split("\n")[0] : undefined) ??
    (manifest ? `${manifest.name} ${manifest.version}` : "");
  const aside = state === "failed" && outlook ? `; ${outlook}` : "";
  return [name, entry.file?.kind.language ?? "?", state === "idle" ? idle : state, about + aside];
}

/** What `list` shows. */
export function listPlugins(plugins: readonly Plugin[]): string[] {
  if (plugins.length === 0) return ["there are no plugins"];
  return table([["PLUGIN", "LANGUAGE", "STATE", "ABOUT"], ...plugins.map(row)]);
}

export function countPlugins(plugins: readonly Plugin[]): string {
  if (plugins.length === 0) {
    return "there are no plugins; put scripts into a language's folder under plugins/, or list files in plugins.ini";
  }
  const running = plugins.filter(({ state }) => state === "running").length;
  const failed = plugins.filter(({ state }) => state === "failed").length;
  const summary = `${running} ${running === 1 ? "plugin" : "plugins"} running`;
  return failed > 0 ? `${summary}, ${failed} failed` : summary;
}
