import { spawnSync } from "node:child_process";
import type { PluginInstance, PluginSource } from "../../src/adapter.ts";
import { type Files, Remote } from "../shared/json-engine.ts";
import { type ChildKind, ChildLink } from "./child-transport.ts";

const ID = 1;

export interface ChildPlugin extends ChildKind {
  /** The arguments of the child's command `prepare`. */
  readonly prepare: readonly unknown[];
  readonly files?: Files;
  /** After the child has disposed of the plugin, with its answer. */
  readonly afterDispose?: (remote: Remote, id: number, answer: unknown) => void;
  /** After a crash during `prepare`. */
  readonly cleanUp?: (pid: number) => void;
}

function residentBytes(pid: number | undefined): number | undefined {
  const { stdout, status } = spawnSync("ps", ["-o", "rss=", "-p", String(pid)], {
    encoding: "utf8",
  });
  return status === 0 ? Number(stdout) * 1024 : undefined;
}

/** Runs a plugin in a process of its own. Whatever happens there costs only that plugin. */
export function prepareInChild(source: PluginSource, plugin: ChildPlugin): PluginInstance {
  let link!: ChildLink;
  const remote = new Remote((host) => (link = new ChildLink(plugin, source, host)));
  try {
    remote.tell("prepare", ID, ...plugin.prepare);
  } catch (error) {
    if (link.ended && link.pid !== undefined) plugin.cleanUp?.(link.pid);
    link.close();
    throw error;
  }

  return {
    start(scope) {
      link.onCrash = scope.fail.bind(scope);
      remote.attach(ID, scope, plugin.files);
      remote.tell("start", ID, scope.name);
    },
    stop() {
      if (!link.ended && remote.isAttached(ID)) remote.tell("stop", ID);
      return undefined;
    },
    memory: () => residentBytes(link.pid),
    dispose() {
      try {
        if (link.ended) return;
        const answer = remote.tell("dispose", ID);
        plugin.afterDispose?.(remote, ID, answer);
      } finally {
        link.close();
      }
    },
  };
}
