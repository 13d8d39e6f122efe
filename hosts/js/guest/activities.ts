// Knows which handler or call the running code belongs to, after any wait. A promise that several
// await wakes them all in one entry from the host, so the host cannot tell them apart by itself.
import { inActivity } from "./bind.ts";
import { ask, running } from "./host-calls.ts";

type Callback = (...args: unknown[]) => unknown;

/** The callback as a part of what is running now, whenever it runs. */
export function carrying(callback: Callback): Callback {
  if (!running.isFollowing) return callback;
  const activity = running.inherited ?? (ask("activity") as string);
  return (...args) => {
    const outer = running.inherited;
    running.inherited = activity;
    try {
      return callback(...args);
    } finally {
      running.inherited = outer;
    }
  };
}

/** For a plugin whose `await`s have been compiled into calls of `then`: see ../awaits.ts. */
export function followPromises(): void {
  running.isFollowing = true;
  const promises = Promise.prototype as { then: Callback };
  promises.then = new Proxy(promises.then, {
    apply(then, promise, callbacks: unknown[]) {
      const carried = callbacks.map((each) =>
        typeof each === "function" ? carrying(each as Callback) : each,
      );
      return Reflect.apply(then, promise, carried);
    },
  });
}

/** For an operation whose meaning depends on the function that it is called from. */
export function askInActivity(operation: "caller" | "stop"): unknown {
  return inActivity(ask, running.inherited, operation);
}
