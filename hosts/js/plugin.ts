import { format } from "node:util";
import type { Adapter, PluginInstance, PluginSource } from "../../src/adapter.ts";
import { messageOf, PluginError } from "../../src/errors.ts";
import type { PluginFunction } from "../../src/handler.ts";
import type { Scope } from "../../src/scope.ts";
import type { Operation } from "../operations.ts";
import { type WireArgument, WireServer } from "../wire.ts";
import { type Context, type Isolate, isolatedVm, type Module, type Reference } from "./engine.ts";
import { fromThrown, toPluginError } from "./failures.ts";
import type { HostLink } from "./guest/link.ts";
import { ModuleGraph } from "./modules.ts";

const MEMORY_LIMIT_MB = 128;
const MISSING_EXPORT = /module '(.+)' does not provide an export named '(.+)'/;

/** One plugin in a V8 isolate of its own. */
export class JsPlugin implements PluginInstance {
  readonly #isolate: Isolate;
  readonly #context: Context;
  readonly #runtime: Module;
  readonly #main: Module;

  constructor(adapter: Adapter, source: PluginSource) {
    this.#isolate = new (isolatedVm().Isolate)({ memoryLimit: MEMORY_LIMIT_MB });
    const graph = new ModuleGraph(this.#isolate, adapter, source);
    try {
      this.#context = this.#isolate.createContextSync();
      this.#runtime = graph.own("runtime.js");
      this.#main = graph.file(source.file);
      for (const module of [this.#runtime, this.#main]) {
        graph.link(module);
        module.instantiateSync(this.#context, graph.resolve);
      }
    } catch (error) {
      this.dispose();
      const [, specifier, name = ""] = MISSING_EXPORT.exec(messageOf(error)) ?? [];
      if (specifier === undefined) throw fromThrown(error);
      throw new PluginError({
        message: messageOf(error),
        location: graph.placeOfImport(specifier, name),
      });
    }
  }

  start(scope: Scope): void {
    this.#runtime.evaluateSync();
    const exported = (name: string): Reference =>
      this.#runtime.namespace.getSync(name, { reference: true });
    const [run, forget] = [exported("run"), exported("forget")];
    const adopt = (id: number): PluginFunction => ({
      run: (event, payload) => {
        this.#enter(scope, run, [id, event, payload]);
      },
      call: () => {
        this.#enter(scope, run, [id]);
      },
      forget: () => {
        this.#forget(scope, forget, id);
      },
    });
    exported("connect").applySync(undefined, hostLink(new WireServer(scope, adopt)));
    try {
      this.#main.evaluateSync();
    } catch (error) {
      throw fromThrown(error);
    }
  }

  dispose(): void {
    if (!this.#isolate.isDisposed) this.#isolate.dispose();
  }

  #enter(scope: Scope, entry: Reference, args: unknown[]): void {
    let failure;
    try {
      failure = entry.applySync(undefined, args) as string | undefined;
    } catch (error) {
      // Otherwise it is a rejected promise that nothing handled.
      if (!this.#isolate.isDisposed) throw fromThrown(error);
      scope.fail(new Error(`it ran out of memory (the limit is ${MEMORY_LIMIT_MB} MB)`));
    }
    if (failure !== undefined) throw toPluginError(...(JSON.parse(failure) as [string, string]));
  }

  #forget(scope: Scope, forget: Reference, id: number): void {
    try {
      this.#enter(scope, forget, [id]);
    } catch (error) {
      scope.report("a promise", error);
    }
  }
}

/** The arguments of the guest's `connect`. They are plain functions there, and lead nowhere else. */
function hostLink(server: WireServer): object[] {
  const link: HostLink = [
    (operation: Operation, ...args: WireArgument[]) => {
      const reply = server.serve(operation, args);
      // A primitive crosses much faster than an object.
      return "value" in reply && typeof reply.value !== "object" ? reply.value : reply;
    },
    (...values) => format(...values),
    (what, failure) => {
      server.scope.report(what, toPluginError(...(JSON.parse(failure) as [string, string])));
    },
  ];
  return link.map((fn) => new (isolatedVm().Callback)(fn));
}
