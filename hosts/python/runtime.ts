import { type Failure, PluginError } from "../../src/errors.ts";
import type { PluginFunction } from "../../src/handler.ts";
import type { Scope } from "../../src/scope.ts";
import type { Sources } from "../../src/sources.ts";
import type { Operation } from "../operations.ts";
import {
  decodeValue,
  refusalReply,
  type WireArgument,
  type WireReply,
  WireServer,
} from "../wire.ts";
import { embed, type HostSide, type PythonSide } from "./embedded.ts";
import type { Interpreter } from "./interpreter.ts";
import { readPython } from "./source.ts";

type Request =
  | [plugin: number, operation: Operation, ...args: WireArgument[]]
  | [plugin: number, operation: "report", what: string, failure: Failure]
  | [plugin: number, operation: "read" | "exists", file: string];

interface Attached {
  readonly server: WireServer;
  readonly sources: Sources;
}

function answer({ server, sources }: Attached, request: Request): WireReply {
  switch (request[1]) {
    case "report":
      server.scope.report(request[2], new PluginError(request[3]));
      return { value: undefined };
    case "exists":
      return { value: sources.exists(request[2]) };
    case "read":
      try {
        return { value: readPython(sources, request[2]) };
      } catch (error) {
        return refusalReply(error);
      }
    default:
      return server.serve(request[1], request.slice(2));
  }
}

function unwrap(reply: string): unknown {
  const { value, failure } = JSON.parse(reply) as { value?: unknown; failure?: Failure };
  if (failure) throw new PluginError(failure);
  return value;
}

/** The conversation with the package _plugbus, which is the other half of this adapter. */
export class PythonRuntime implements HostSide {
  readonly #python: PythonSide;
  readonly #plugins = new Map<number, Attached>();
  #lastId = 0;

  constructor(readonly interpreter: Interpreter) {
    this.#python = embed(interpreter, this);
    // The interpreter is never finalized, so nothing else would run atexit or flush open files.
    process.once("exit", () => this.tell("exit"));
  }

  newPluginId(): number {
    return ++this.#lastId;
  }

  /** Runs a function of _plugbus/commands.py. */
  tell(command: string, ...args: unknown[]): unknown {
    return unwrap(this.#python.request(JSON.stringify([command, ...args])));
  }

  attach(plugin: number, scope: Scope, sources: Sources): void {
    this.#plugins.set(plugin, { server: new WireServer(scope, (id) => this.#adopt(id)), sources });
  }

  detach(plugin: number): void {
    this.#plugins.delete(plugin);
  }

  request(message: string): string {
    const request = JSON.parse(message) as Request;
    const plugin = this.#plugins.get(request[0]);
    if (!plugin) return JSON.stringify(refusalReply("the plugin has been unloaded"));
    const serve = (): WireReply => answer(plugin, request);
    const { presence } = plugin.server.scope;
    // With none of the plugin's code on our stack, the call comes from a thread of its own.
    return JSON.stringify(presence.onStack ? serve() : presence.visit(serve));
  }

  send(plugin: number, event: string, payload: string): string | null {
    const scope = this.#plugins.get(plugin)?.server.scope;
    if (!scope?.presence.onStack)
      return this.request(JSON.stringify([plugin, "send", event, payload]));
    try {
      return scope.send(event, payload) ? null : JSON.stringify({ value: false });
    } catch (error) {
      return JSON.stringify(refusalReply(error));
    }
  }

  wake(): void {
    this.tell("serve_threads");
  }

  #adopt(id: number): PluginFunction {
    return {
      run: (event, payload) => {
        // The short way takes only C strings.
        if (typeof payload !== "string" || payload.includes("\0") || event.includes("\0")) {
          this.tell("run", id, event, payload);
          return;
        }
        const reply = this.#python.run(id, event, payload);
        if (reply !== null) unwrap(reply);
      },
      call: (args, name) =>
        decodeValue(this.tell("call", id, args, name !== undefined) as WireArgument),
      forget: () => this.tell("forget", id),
    };
  }
}
