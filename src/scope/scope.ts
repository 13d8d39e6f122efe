// One plugin's view of the host. Every rule of the operations is behind it, once for all languages.
import type { Plugin, Version } from "../folder/plugin.ts";
import { eventOperations } from "./operations/events.ts";
import { functionOperations } from "./operations/functions.ts";
import { logOperations } from "./operations/log.ts";
import { pluginOperations } from "./operations/plugins.ts";
import { storeOperations } from "./operations/store.ts";
import { timeOperations } from "./operations/time.ts";
import type { LifecycleRequests, Services } from "./services.ts";
import { ScopeState } from "./state.ts";

export type Scope = ReturnType<typeof createScope>;

/**
 * Arguments arrive unchecked. The scope owns what is registered through it, and undoes it all on
 * `close`.
 */
export function createScope(
  plugin: Plugin,
  version: Omit<Version, "sources">,
  services: Services,
  requests: LifecycleRequests,
) {
  const state = new ScopeState(plugin, version, services, requests);
  const { name, guard, memory, runner, registrations, unloadHandlers } = state;
  return {
    name,
    guard,
    memory,
    ...eventOperations(state),
    ...functionOperations(state),
    ...storeOperations(state),
    ...timeOperations(state),
    ...logOperations(state),
    ...pluginOperations(state),

    /** For adapters: the plugin cannot go on. It fails as soon as it is off the call stack. */
    fail: state.fail,

    /** For the life cycle: runs the `on_unload` functions, the last first, and ends all handlers. */
    takeLeave(): void {
      for (let handler; (handler = unloadHandlers.pop());) runner.cleanUp(handler);
      registrations.clear();
    },

    /** For the life cycle. Afterwards the plugin can still read and log, and change nothing. */
    close(): void {
      state.closed = true;
      registrations.clear();
      runner.flush();
    },
  };
}
