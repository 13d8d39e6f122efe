// In a child process, stands in for the plugin's scope, which stays in the host with all its rules.
import { Data, failureOf, Guard, Handler, Refusal, type Scope } from "../../src/adapter.ts";
import { type Operation, SCOPE_OPERATIONS } from "../shared/perform.ts";
import { encodeValue, type Encoded, type Reply } from "../shared/operation-server.ts";

/** The part of a scope that also exists in a child process. */
export type ProxiedScope = Pick<Scope, Operation | "name" | "guard" | "report">;

export class ScopeProxy {
  readonly operations: ProxiedScope;
  readonly #id: number;
  readonly #exchange: (request: readonly unknown[]) => Reply;
  readonly #handlers = new Map<number, Handler>();
  readonly #numbers = new Map<Handler, number>();
  #lastNumber = 0;

  constructor(id: number, name: string, exchange: (request: readonly unknown[]) => Reply) {
    this.#id = id;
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
    handler.release();
  }

  readonly #encode = (argument: unknown): Encoded => {
    if (!(argument instanceof Handler)) return encodeValue(argument);
    let number = this.#numbers.get(argument);
    if (number === undefined) {
      number = ++this.#lastNumber;
      this.#numbers.set(argument, number);
      this.#handlers.set(number, argument);
      argument.hold();
    }
    return { function: number };
  };

  #ask(operation: string, args: unknown[]): unknown {
    const reply = this.#exchange([this.#id, operation, ...args]);
    if ("refused" in reply) throw new Refusal(reply.refused);
    const { value } = reply;
    const isData = typeof value === "object" && value !== null && "json" in value;
    return isData ? new Data((value as Data).json, (value as Data).bytes) : value;
  }
}
