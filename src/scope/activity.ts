// One run of a plugin's function, from its start through all its waits.
import type { Turn } from "../bus/turn.ts";

export const HANDLER = "the handler of";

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
    const [id, what, name, caller] = JSON.parse(token) as [number, string, string, string | null];
    const activity = new Activity(id, what, name, caller ?? undefined);
    activity.hasReturned = true;
    return activity;
  }
}
