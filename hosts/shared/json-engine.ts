// The host's side of an engine that speaks JSON: Python, or a native plugin's child process.
import {
  Breakdown,
  type Failure,
  PluginError,
  type PluginFunction,
  type Scope,
  toText,
} from "../../src/adapter.ts";
import type { Operation } from "./perform.ts";
import {
  decodeValue,
  refusalReply,
  type Encoded,
  type Reply,
  OperationServer,
} from "./operation-server.ts";

/** What the other side calls. Messages and replies are JSON. */
export interface HostSide {
  request(message: string): string;
  /** The short way for `send`. Returns null for true, else a reply. */
  send(plugin: number, event: string, payload: string): string | null;
  /** A thread has left work for the main thread. */
  wake(): void;
}

/** The short way to run a handler, with C strings. Returns null for success, else a reply. */
export type Run = (handler: number, event: string, payload: string) => string | null;

/** What we call. */
export interface Transport {
  request(message: string): string;
  readonly runWithText?: Run;
  readonly runWithData?: Run;
}

/** What an adapter answers itself, by name, beside the operations: files to import, for instance. */
export type OwnRequests = Readonly<Record<string, (...args: never[]) => unknown>>;

type Request =
  | [plugin: number, operation: Operation, ...args: Encoded[]]
  | [plugin: number, operation: "report", what: string, failure: Failure];

interface Attached {
  readonly server: OperationServer;
  readonly own: OwnRequests;
}

function answer({ server, own }: Attached, request: Request): Reply {
  if (request[1] === "report") {
    server.scope.report(request[2], new PluginError(request[3]));
    return { value: undefined };
  }
  const [, operation, ...args] = request;
  const serveOwn = Object.hasOwn(own, operation) ? own[operation] : undefined;
  if (!serveOwn) return server.serve(operation, args);
  try {
    return { value: serveOwn(...(args.map(server.decode) as never[])) };
  } catch (error) {
    return refusalReply(error);
  }
}

function unwrap(reply: string): unknown {
  const { value, failure } = JSON.parse(reply) as { value?: unknown; failure?: Failure };
  if (failure) throw new PluginError(failure);
  return value;
}

export class JsonEngine implements HostSide {
  readonly #transport: Transport;
  readonly #plugins = new Map<number, Attached>();

  constructor(connect: (host: HostSide) => Transport) {
    this.#transport = connect(this);
  }

  /** Runs a command of _plugbus/commands.py or native/child/main.ts. */
  tell(command: string, ...args: unknown[]): unknown {
    return unwrap(this.#transport.request(JSON.stringify([command, ...args])));
  }

  attach(plugin: number, scope: Scope, own: OwnRequests = {}): void {
    this.#plugins.set(plugin, {
      server: new OperationServer(scope, (id) => this.#adopt(id)),
      own,
    });
  }

  isAttached(plugin: number): boolean {
    return this.#plugins.has(plugin);
  }

  detach(plugin: number): void {
    this.#plugins.delete(plugin);
  }

  request(message: string): string {
    const request = JSON.parse(message) as Request;
    const plugin = this.#plugins.get(request[0]);
    if (!plugin) return JSON.stringify(refusalReply("the plugin has been unloaded"));
    return JSON.stringify(plugin.server.scope.guard.serve(() => answer(plugin, request)));
  }

  send(plugin: number, event: string, payload: string): string | null {
    const server = this.#plugins.get(plugin)?.server;
    if (!server?.scope.guard.onStack) {
      return this.request(JSON.stringify([plugin, "send", event, payload]));
    }
    const reply = server.send(event, payload);
    return reply ? JSON.stringify(reply) : null;
  }

  wake(): void {
    this.tell("serve_threads");
  }

  #adopt(id: number): PluginFunction {
    const transport = this.#transport;
    return {
      run: (event, payload) => {
        const text = toText(payload);
        const run = typeof payload === "string" ? transport.runWithText : transport.runWithData;
        const hasBytes = typeof payload !== "string" && payload.bytes;
        if (!run || hasBytes || text.includes("\0") || event.includes("\0")) {
          this.tell("run", id, event, payload);
          return;
        }
        const reply = run(id, event, text);
        if (reply !== null) unwrap(reply);
      },
      call: (args, name) => decodeValue(this.tell("call", id, args, name ?? null) as Encoded),
      forget: () => {
        try {
          this.tell("forget", id);
        } catch (error) {
          // A child that has crashed has forgotten everything, and that has been reported.
          if (!(error instanceof Breakdown)) throw error;
        }
      },
    };
  }
}
