// Makes a plugin instance of a child process, in any language.
import type { PluginInstance, PluginSource, Scope } from "../../src/adapter.ts";
import { JsonEngine, type OwnRequests } from "../shared/json-engine.ts";
import { type ChildKind, ChildTransport } from "./child-transport.ts";
import { residentBytes } from "./resident.ts";

const ID = 1;

export interface ChildPlugin extends ChildKind {
  /** The arguments of the child's command `prepare`. */
  readonly prepare: readonly unknown[];
  readonly requestsOf?: (scope: Scope) => OwnRequests;
  /** After the child has disposed of the plugin, with its answer. */
  readonly afterDispose?: (engine: JsonEngine, id: number, answer: unknown) => void;
  /** After the child has gone. */
  readonly cleanUp?: (pid: number) => void;
}

/** Runs a plugin in a process of its own. Whatever happens there costs only that plugin. */
export function prepareInChild(source: PluginSource, plugin: ChildPlugin): PluginInstance {
  let transport!: ChildTransport;
  const engine = new JsonEngine((host) => (transport = new ChildTransport(plugin, source, host)));
  const close = (): void => {
    transport.close();
    if (transport.pid !== undefined) plugin.cleanUp?.(transport.pid);
  };
  try {
    engine.tell("prepare", ID, ...plugin.prepare);
  } catch (error) {
    close();
    throw error;
  }

  return {
    start(scope) {
      transport.onCrash = scope.fail.bind(scope);
      engine.attach(ID, scope, plugin.requestsOf?.(scope));
      engine.tell("start", ID, scope.name);
    },
    stop() {
      if (!transport.ended && engine.isAttached(ID)) engine.tell("stop", ID);
      return undefined;
    },
    memory: () => (transport.pid === undefined ? undefined : residentBytes(transport.pid)),
    dispose() {
      try {
        if (transport.ended) return;
        const answer = engine.tell("dispose", ID);
        plugin.afterDispose?.(engine, ID, answer);
      } finally {
        close();
      }
    },
  };
}
