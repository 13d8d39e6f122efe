// The host's side of a Lua or JS plugin in a child process.
import {
  Breakdown,
  type Failure,
  failureOf,
  LateLoadError,
  type PluginInstance,
  type PluginSource,
  type Scope,
} from "../../../src/adapter.ts";
import type { OwnRequests } from "../../shared/json-engine.ts";
import { prepareInChild } from "../instance.ts";
import { textIn } from "../protocol.ts";
import { confinedLaunch } from "./confinement.ts";

const GRACE_MS = 500;

export type EngineName = "fengari" | "wasmoon" | "js";

/** The value of the reply to a request for code. A refusal could not keep the place apart. */
export type Supplied = { readonly found: unknown } | { readonly failure: Failure };

function supplying(requests: OwnRequests): OwnRequests {
  const wrap =
    (serve: OwnRequests[string]) =>
    (...args: never[]): Supplied => {
      try {
        return { found: serve(...args) };
      } catch (error) {
        return { failure: failureOf(error) };
      }
    };
  return Object.fromEntries(Object.entries(requests).map(([name, serve]) => [name, wrap(serve)]));
}

/** With these a plugin can end only itself. */
function requestsAboutItself(scope: Scope): OwnRequests {
  return {
    limits: () => undefined,
    describe_memory: () => scope.memory.exceeded(false).message,
    break_down(message: unknown, crashed: unknown) {
      scope.fail(new Breakdown(textIn(message), crashed === true));
    },
    fail_to_load(message: unknown, location: unknown, trace: unknown) {
      const optional = (part: unknown): string | undefined => textIn(part ?? "") || undefined;
      const place = { location: optional(location), trace: optional(trace) };
      scope.fail(new LateLoadError({ message: textIn(message), ...place }));
    },
  };
}

/** The child reads no file of the plugin's, and gets its code by `requests`. */
export function prepareSandbox(
  source: PluginSource,
  engine: EngineName,
  requests: OwnRequests,
): PluginInstance {
  const { memory, timeout } = source.options;
  const group = source.options.group === "none" ? undefined : source.options.group;
  // Kept here, since the process has no last words.
  const heldBack = { INFO: "", WARN: "" };
  let started: Scope | undefined;
  return prepareInChild(source, {
    ...confinedLaunch({ memory, isJs: engine === "js", isGroup: group !== undefined }),
    isSandbox: true,
    grace: GRACE_MS,
    group,
    prepare: [engine, timeout, memory],
    requests: supplying(requests),
    requestsOf: (scope) => ({
      ...requestsAboutItself((started = scope)),
      hold_back(level: unknown, text: unknown) {
        heldBack[level === "WARN" ? level : "INFO"] = textIn(text);
      },
    }),
    onLeave() {
      for (const [level, text] of Object.entries(heldBack)) if (text) started?.print(level, text);
    },
  });
}
