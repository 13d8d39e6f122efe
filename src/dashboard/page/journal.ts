// The lines of the log that the page has seen, and where some are missing.
import type { LogRecord } from "../../base/log.ts";
import type { Followed } from "../../control/messages.ts";
import { counted } from "./format.ts";

const KEPT = 5000;

export type Line = { readonly id: number } & (LogRecord | { readonly gap: string });

export class Journal {
  #lines: Line[] = [];
  #count = 0;
  #isReplaying = false;

  get lines(): readonly Line[] {
    return this.#lines.slice(-KEPT);
  }

  /** On a new connection the host begins with its latest lines, which we may have already. */
  expectReplay(): void {
    this.#isReplaying = true;
  }

  add(entry: Followed["logs"]): void {
    if ("skipped" in entry) {
      this.#push({ gap: `${counted(entry.skipped, "line")} came too fast, and are left out` });
      return;
    }
    if (this.#isReplaying) this.#forgetFrom(entry.time);
    this.#isReplaying = false;
    this.#push(entry);
  }

  #forgetFrom(time: number): void {
    const known = this.#lines.findIndex((line) => "time" in line && line.time >= time);
    if (known >= 0) this.#lines.length = known;
    else if (this.#lines.length > 0) this.#push({ gap: "connected again; lines may be missing" });
  }

  #push(line: LogRecord | { gap: string }): void {
    this.#lines.push({ id: this.#count++, ...line });
    if (this.#lines.length > 2 * KEPT) this.#lines = this.#lines.slice(-KEPT);
  }
}
