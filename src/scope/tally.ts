// Counts what has been dropped, and logs the count at most once a second.
import type { Services } from "./services.ts";

const TELL_AFTER_MS = 1000;

export class Tally {
  #count = 0;
  #cancel: (() => void) | undefined;

  constructor(
    private readonly services: Pick<Services, "log" | "timers">,
    private readonly describe: (count: string) => string,
  ) {}

  add(count = 1): void {
    this.#count += count;
    this.#cancel ??= this.services.timers.start(TELL_AFTER_MS, false, this.flush);
  }

  readonly flush = (): void => {
    const count = this.#count;
    this.#cancel?.();
    [this.#count, this.#cancel] = [0, undefined];
    if (count > 0) this.services.log.warn(this.describe(count.toLocaleString("en")));
  };
}
