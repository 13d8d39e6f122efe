// Bounds the events that wait for a plugin that is not trusted.
import { MIB } from "../base/limits.ts";
import { toText, type Value } from "../base/values.ts";
import type { Services } from "./services.ts";
import { Tally } from "./tally.ts";

const MOST_EVENTS = 10_000;
const MOST_BYTES = 32 * MIB;

export class Inbox {
  readonly #dropped: Tally;
  #events = 0;
  #bytes = 0;

  constructor(
    private readonly plugin: string,
    private readonly services: Pick<Services, "log" | "timers">,
  ) {
    const limit = `${MOST_EVENTS.toLocaleString("en")} events or ${MOST_BYTES / MIB} MiB`;
    this.#dropped = new Tally(
      services,
      (count) => `${plugin}: dropped ${count} events, as its queue was at the limit of ${limit}`,
    );
  }

  /** Returns what to call when the event's turn has come, or undefined if it is dropped. */
  admit(payload: Value): (() => void) | undefined {
    const bytes = toText(payload).length;
    if (this.#events >= MOST_EVENTS || this.#bytes + bytes > MOST_BYTES) {
      this.#dropped.add();
      return undefined;
    }
    this.#events++;
    this.#bytes += bytes;
    return () => {
      this.#bytes -= bytes;
      if (--this.#events === 0) this.#dropped.flush();
    };
  }

  close(): void {
    this.#dropped.flush();
    if (this.#events <= 0) return;
    const count = this.#events.toLocaleString("en");
    this.services.log.warn(`${this.plugin}: dropped ${count} events that it had yet to handle`);
  }
}
