import { format } from "node:util";
import type { PluginError } from "../../src/errors.ts";
import type { PluginFunction } from "../../src/handler.ts";
import type { Scope } from "../../src/scope.ts";
import { toJson, toText } from "../../src/values.ts";
import type { Operation } from "../operations.ts";
import { decodeValue, type WireArgument, WireServer } from "../wire.ts";
import { type Isolate, isolatedVm, type Module, type Reference } from "./engine.ts";
import { fromThrown, toPluginError } from "./failures.ts";
import type { HostLink } from "./guest/link.ts";

/** The calls between a started plugin and the host. The other end is guest/link.ts. */
export class Conversation {
  readonly #scope: Scope;
  readonly #isolate: Isolate;
  readonly #memoryLimit: number;
  readonly #guest: Record<"run" | "call" | "forget", Reference>;
  /** Entering the isolate runs its pending promises, so these wait until it is not in a handler. */
  readonly #unused = new Set<number>();
  #depth = 0;
  #failure: PluginError | undefined;

  constructor(scope: Scope, isolate: Isolate, runtime: Module, memoryLimit: number) {
    this.#scope = scope;
    this.#isolate = isolate;
    this.#memoryLimit = memoryLimit;
    const exported = (name: string): Reference =>
      runtime.namespace.getSync(name, { reference: true });
    this.#guest = { run: exported("run"), call: exported("call"), forget: exported("forget") };
    // In the isolate these are plain functions, which lead nowhere else.
    exported("connect").applySync(
      undefined,
      this.#link().map((fn) => new (isolatedVm().Callback)(fn)),
    );
  }

  load(main: Module): void {
    this.#depth++;
    try {
      main.evaluateSync();
    } catch (error) {
      throw this.#isolate.isDisposed ? this.#outOfMemory() : fromThrown(error);
    } finally {
      this.#depth--;
    }
  }

  #link(): HostLink {
    const server = new WireServer(this.#scope, (id) => this.#adopt(id));
    return [
      (operation: Operation, ...args: WireArgument[]) => {
        const reply = server.serve(operation, args);
        // A primitive crosses much faster than an object.
        return "value" in reply && typeof reply.value !== "object" ? reply.value : reply;
      },
      (...values) => format(...values),
      (headline, stack, what) => {
        const error = toPluginError(headline, stack);
        if (what === undefined) this.#failure = error;
        else this.#scope.report(what, error);
      },
    ];
  }

  #adopt(id: number): PluginFunction {
    this.#unused.delete(id);
    return {
      run: (event, payload) => {
        this.#enter(this.#guest.run, [id, event, toText(payload), typeof payload !== "string"]);
      },
      call: (args, name) => {
        const result = this.#enter(this.#guest.call, [id, `[${args.map(toJson).join(",")}]`, name]);
        return typeof result === "string"
          ? decodeValue(JSON.parse(result) as WireArgument)
          : undefined;
      },
      forget: () => this.#unused.add(id),
    };
  }

  #enter(entry: Reference, args: unknown[]): unknown {
    // The promises that run as an inner call ends must not see, or take, an outer call's failure.
    const outerFailure = this.#takeFailure();
    this.#depth++;
    const result = this.#apply(entry, args);
    const failure = this.#takeFailure();
    this.#failure = outerFailure;
    if (this.#depth === 1 && this.#unused.size > 0) {
      const ids = JSON.stringify([...this.#unused]);
      this.#unused.clear();
      this.#apply(this.#guest.forget, [ids]);
    }
    this.#depth--;
    if (failure) throw failure;
    return result;
  }

  #apply(entry: Reference, args: unknown[]): unknown {
    try {
      return entry.applySync(undefined, args);
    } catch (error) {
      if (this.#isolate.isDisposed) this.#scope.fail(this.#outOfMemory());
      else this.#scope.report("a promise that nothing awaits", fromThrown(error));
      return undefined;
    }
  }

  #takeFailure(): PluginError | undefined {
    const failure = this.#failure;
    this.#failure = undefined;
    return failure;
  }

  #outOfMemory(): Error {
    return new Error(`it ran out of memory (the limit is ${this.#memoryLimit} MB)`);
  }
}
