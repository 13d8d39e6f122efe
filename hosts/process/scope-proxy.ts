// In a child process, stands in for the plugin's scope, which stays in the host with all its rules.
import {
  ArgumentError,
  Data,
  failureOf,
  Guard,
  Handler,
  Refusal,
  type Scope,
} from "../../src/adapter.ts";
import { type Operation, SCOPE_OPERATIONS } from "../shared/perform.ts";
import { encodeValue, type Encoded, type Reply } from "../shared/operation-server.ts";

/** The part of a scope that also exists in a child process. */
export type ProxiedScope = Pick<Scope, Operation | "name" | "guard" | "report">;

/** Handlers have numbers that are unique in the process. */
let lastNumber = 0;
const owners = new Map<number, ScopeProxy>();

export function ownerOf(handler: number): ScopeProxy | undefined {
  return owners.get(handler);
}

/** Throws for a refusal. */
export function valueIn(reply: Reply): unknown {
  if ("refused" in reply) throw new (reply.badArgument ? ArgumentError : Refusal)(reply.refused);
  return reply.value;
}

export class ScopeProxy {
  readonly operations: ProxiedScope;
  readonly #exchange: (request: readonly unknown[]) => Reply;
  readonly #handlers = new Map<number, Handler>();
  readonly #numbers = new Map<Handler, number>();

  constructor(
    readonly id: number,
    name: string,
    exchange: (request: readonly unknown[]) => Reply,
  ) {
    this.#exchange = exchange;
    const forwarded = SCOPE_OPERATIONS.map((operation) => [
      operation,
      (...args: unknown[]) => this.#ask(operation, args.map(this.#encode)),
    ]);
    this.operations = {
      ...(Object.fromEntries(forwarded) as ProxiedScope),
      name,
      // Only to tell the plugin's threads from its handlers. The host keeps the time.
      guard: new Guard(name, 0, () => undefined),
      report: (what, error) => this.#ask("report", [what, failureOf(error)]),
    };
  }

  /** Runs code of the plugin on the main thread. */
  within<Result>(action: () => Result): Result {
    this.operations.guard.hold();
    try {
      return action();
    } finally {
      this.operations.guard.leave();
    }
  }

  handler(number: number): Handler | undefined {
    return this.#handlers.get(number);
  }

  forget(number: number): void {
    const handler = this.#handlers.get(number);
    if (!handler) return;
    this.#handlers.delete(number);
    this.#numbers.delete(handler);
    owners.delete(number);
    handler.release();
  }

  /** Its functions go with its engine. */
  close(): void {
    for (const number of this.#handlers.keys()) owners.delete(number);
  }

  readonly #encode = (argument: unknown): Encoded => {
    if (!(argument instanceof Handler)) return encodeValue(argument);
    let number = this.#numbers.get(argument);
    if (number === undefined) {
      number = ++lastNumber;
      owners.set(number, this);
      this.#numbers.set(argument, number);
      this.#handlers.set(number, argument);
      argument.hold();
    }
    return { function: number };
  };

  #ask(operation: string, args: unknown[]): unknown {
    const value = valueIn(this.#exchange([this.id, operation, ...args]));
    const isData = typeof value === "object" && value !== null && "json" in value;
    return isData ? new Data((value as Data).json, (value as Data).bytes) : value;
  }
}
