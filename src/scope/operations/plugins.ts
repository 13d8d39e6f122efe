// What a plugin says of itself, and asks about others.
import { Refusal } from "../../base/errors.ts";
import { toValue, type Value } from "../../base/values.ts";
import * as check from "../arguments.ts";
import type { ScopeState } from "../state.ts";

export function pluginOperations(state: ScopeState) {
  const { plugin, options, registrations, requests } = state;
  return {
    /** The default is left to the plugin's language, where it may be any value. */
    config(key: unknown): string | undefined {
      return options.config.get(check.key("config", key).toLowerCase());
    },

    resource(path: unknown, bytes?: unknown): Value {
      const written = check.name("resource", "the path", path);
      const [given] = check.options("resource", ["bytes"], [bytes]);
      const asBytes = check.flag("resource", "bytes", given);
      const { sources } = state;
      if (!sources || !state.sandboxed) throw new Refusal("resource: it is for Lua and JS plugins");
      const content = sources.resource(written, asBytes);
      return check.value("resource", written, toValue(content));
    },

    /**
     * For adapters: the plugin's own choice for its handlers. The option `priority` comes before it.
     */
    prefer(priority: unknown): void {
      state.declaredPriority = check.integer("prefer", "the priority", priority);
    },

    manifest(name: unknown, version: unknown): void {
      state.assertOpen();
      plugin.manifest = {
        name: check.text("manifest", "the name", name),
        version: check.text("manifest", "the version", version),
      };
    },

    dependency(name: unknown, optional?: unknown): boolean {
      state.assertOpen();
      const reference = check.name("dependency", "the plugin name", name);
      const isOptional = check.flag(
        "dependency",
        "optional",
        check.options("dependency", ["optional"], [optional])[0],
      );
      if (!options.trusted) return requests.lookFor(plugin, reference, isOptional);
      return requests.depend(plugin, reference, isOptional);
    },

    onUnload(handler: unknown): void {
      state.assertOpen();
      const target = check.handler("on_unload", handler);
      registrations.assertRoom("on_unload", "handlers");
      registrations.add({ kind: "handlers", handler: target, undo: () => undefined });
      state.unloadHandlers.push(target);
    },

    loadPlugin(name: unknown): boolean {
      state.assertOpen();
      const reference = check.name("load_plugin", "the plugin name", name);
      return requests.load(plugin, reference);
    },

    unloadPlugin(name: unknown): boolean {
      state.assertOpen();
      const reference = check.name("unload_plugin", "the plugin name", name);
      return requests.unload(plugin, reference);
    },
  };
}
