// The host's time.

export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Milliseconds that only move forward, whatever happens to the date. */
  elapsed(): number;
  /** Calls `wake` after about `delay` milliseconds, possibly sooner. Returns the undo. */
  alarm(delay: number, wake: () => void): () => void;
  /** For a clock that moves when it is told to: each of these must have returned before it does. */
  readonly beforeMoving?: Set<() => void>;
}

/** Node fires a longer timeout at once. */
export const LONGEST_TIMEOUT = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  alarm(delay, wake) {
    const timeout = setTimeout(wake, Math.min(Math.max(Math.ceil(delay), 1), LONGEST_TIMEOUT));
    return () => {
      clearTimeout(timeout);
    };
  },
};

/** By real time, whatever the host's clock. */
export function endsWithin(work: Promise<void>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = systemClock.alarm(milliseconds, resolve.bind(undefined, false));
    void work.then(() => {
      cancel();
      resolve(true);
    });
  });
}
