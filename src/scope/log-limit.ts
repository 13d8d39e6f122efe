// Keeps a plugin that is not trusted from flooding the log.
import type { ErrorLog } from "./error-streak.ts";
import type { Services } from "./services.ts";
import { Tally } from "./tally.ts";

export const LINES_A_SECOND = 100;
const LONGEST_MESSAGE = 8192;

export class LogLimit {
  readonly #dropped: Tally;
  #secondEnds = -Infinity;
  #lines = 0;

  /** `what` is the plural of that which it counts. */
  constructor(
    plugin: string,
    what: string,
    private readonly services: Pick<Services, "clock" | "log" | "timers">,
  ) {
    const limit = `with trusted = false the limit is ${LINES_A_SECOND} lines a second`;
    this.#dropped = new Tally(services, (count) => `${plugin}: dropped ${count} ${what}; ${limit}`);
  }

  /** What is to be logged of a message, if anything. */
  admit(message: string): string | undefined {
    const now = this.services.clock.elapsed();
    if (now >= this.#secondEnds) [this.#secondEnds, this.#lines] = [now + 1000, 0];
    if (this.#lines >= LINES_A_SECOND) {
      this.#dropped.add();
      return undefined;
    }
    const lines = message.slice(0, LONGEST_MESSAGE).split("\n", LINES_A_SECOND);
    this.#lines += lines.length;
    const kept = lines.join("\n");
    const cut = message.length - kept.length;
    return cut === 0 ? message : `${kept.toWellFormed()}... (${cut} more characters)`;
  }

  /** For what the host itself has to say of the plugin's errors. */
  get errorLog(): ErrorLog {
    const limited = (level: "error" | "warn") => (message: string) => {
      const admitted = this.admit(message);
      if (admitted !== undefined) this.services.log[level](admitted);
    };
    return { error: limited("error"), warn: limited("warn") };
  }

  flush(): void {
    this.#dropped.flush();
  }
}
