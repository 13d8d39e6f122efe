/** Knows whether a plugin is on the call stack, and holds back what must wait until it is not. */
export class Presence {
  #depth = 0;
  #waiting: (() => void) | undefined;

  get onStack(): boolean {
    return this.#depth > 0;
  }

  enter(): void {
    this.#depth++;
  }

  leave(): void {
    if (--this.#depth > 0 || !this.#waiting) return;
    const action = this.#waiting;
    this.#waiting = undefined;
    action();
  }

  /** Only the first action that waits is kept. */
  whenAway(action: () => void): void {
    if (this.onStack) this.#waiting ??= action;
    else action();
  }

  /**
   * Serves a call from one of the plugin's own threads. That thread is blocked until we return, and
   * unloading may join it, so an unload that the call brings about waits for the event loop.
   */
  visit<Result>(serve: () => Result): Result {
    this.enter();
    try {
      return serve();
    } finally {
      if (this.#waiting) {
        this.#depth--;
        setImmediate(() => {
          this.enter();
          this.leave();
        });
      } else {
        this.leave();
      }
    }
  }
}
