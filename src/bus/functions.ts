// The functions that plugins provide for each other.
import type { Cascade } from "./cascade.ts";
import { messageOf, Refusal, summarize } from "../base/errors.ts";
import { nearest } from "../base/suggest.ts";
import type { Value } from "../base/values.ts";

export interface Provider {
  readonly plugin: string;
  readonly invoke: (args: readonly Value[]) => Value;
}

export class Functions {
  readonly #providers = new Map<string, Provider>();
  readonly #cascade: Cascade;

  constructor(cascade: Cascade) {
    this.#cascade = cascade;
  }

  /** Returns the undo. */
  provide(name: string, provider: Provider): () => void {
    const first = this.#providers.get(name);
    if (first) throw new Refusal(`provide: "${name}" is already provided by ${first.plugin}`);
    this.#providers.set(name, provider);
    return () => this.#providers.delete(name);
  }

  names(): string[] {
    return [...this.#providers.keys()];
  }

  call(caller: string, name: string, args: readonly Value[]): Value {
    const provider = this.#providers.get(name);
    if (!provider) {
      const known = nearest(name, this.names());
      throw new Refusal(
        `call: no plugin provides "${name}"${known ? `; the nearest is "${known}"` : ""}`,
      );
    }
    if (this.#cascade.overflowed) {
      throw new Refusal(`call: "${name}" is refused, as the depth limit was hit`);
    }
    this.#cascade.enter("call", name, caller);
    try {
      return provider.invoke(args);
    } catch (error) {
      // The depth error shows the whole chain already.
      if (this.#cascade.overflowed as boolean) throw new Refusal(messageOf(error));
      throw new Refusal(
        `call: "${name}" of ${provider.plugin} failed for ${caller}: ${summarize(error)}`,
      );
    } finally {
      this.#cascade.leave();
    }
  }
}
