// One run of a plugin's function, from its start through all its waits.
import { ArgumentError } from "../base/errors.ts";
import type { Turn } from "../bus/turn.ts";

export const HANDLER = "the handler of";
/** Room for two names, with every character escaped. */
const LONGEST_TOKEN = 16_384;

export class Activity {
  /** The host's call of it has returned. What runs now comes after a wait. */
  hasReturned = false;

  constructor(
    /** Unique in its plugin. */
    readonly id: number,
    /** With `name`, it reads as in `the handler of "tick"`. */
    readonly what: string,
    readonly name: string,
    readonly caller: string | undefined,
    /** If somebody wants its result. */
    readonly turn?: Turn,
  ) {}

  get description(): string {
    return this.name ? `${this.what} "${this.name}"` : this.what;
  }

  /** For `stats`. */
  get label(): string {
    if (this.what === HANDLER) return this.name;
    return this.name ? `${this.name}()` : this.what;
  }

  /** An engine keeps this, so that the host holds nothing for a handler that never goes on. */
  toToken(): string {
    return JSON.stringify([this.id, this.what, this.name, this.caller]);
  }

  static fromToken(token: string): Activity {
    const [id, what, name, caller] = JSON.parse(token) as unknown[];
    const isText = (part: unknown): part is string => typeof part === "string";
    if (typeof id !== "number" || !isText(what) || !isText(name) || token.length > LONGEST_TOKEN) {
      throw new ArgumentError("within: that is no activity");
    }
    const activity = new Activity(id, what, name, isText(caller) ? caller : undefined);
    activity.hasReturned = true;
    return activity;
  }
}
