// One plugin in a V8 isolate of its own.
import { messageOf, PluginError } from "../../src/adapter.ts";
import type { Sandbox, SandboxScope } from "../shared/sandbox.ts";
import { IsolateCalls } from "./isolate-calls.ts";
import { type Context, type Isolate, type Module } from "./engine.ts";
import { fromThrown } from "./failures.ts";
import { ModuleGraph, type ModuleSupply } from "./graph.ts";
import { createIsolate } from "./memory.ts";
import { connectWeb } from "./web-calls.ts";

const MISSING_EXPORT = /module '(.+)' does not provide an export named '(.+)'/;

export class JsPlugin implements Sandbox {
  readonly #isolate: Isolate;
  readonly #graph: ModuleGraph;
  readonly #context: Context;
  readonly #runtime: Module;
  readonly #main: Module;

  constructor(supply: ModuleSupply, memory: number) {
    this.#isolate = createIsolate(memory);
    let graph = new ModuleGraph(this.#isolate, supply);
    try {
      let roots = graph.link();
      if (graph.asksWhereItRuns) {
        graph = new ModuleGraph(this.#isolate, supply, true);
        roots = graph.link();
      }
      this.#graph = graph;
      this.#context = this.#isolate.createContextSync();
      [this.#runtime, this.#main] = roots;
      for (const module of roots) module.instantiateSync(this.#context, graph.resolve);
    } catch (error) {
      this.dispose();
      const [, specifier, name = ""] = MISSING_EXPORT.exec(messageOf(error)) ?? [];
      if (specifier === undefined) throw fromThrown(error, graph.toSourcePlaces);
      throw new PluginError({
        message: messageOf(error),
        location: graph.placeOfImport(specifier, name),
      });
    }
  }

  start(scope: SandboxScope): void {
    this.#runtime.evaluateSync();
    if (this.#graph.withoutAwait) {
      this.#runtime.namespace
        .getSync("followPromises", { reference: true })
        .applySync(undefined, []);
    }
    connectWeb(scope, this.#runtime, this.#graph.toSourcePlaces);
    new IsolateCalls(scope, this.#isolate, this.#runtime, this.#graph.toSourcePlaces).load(
      this.#main,
    );
  }

  dispose(): void {
    if (!this.#isolate.isDisposed) this.#isolate.dispose();
  }
}
