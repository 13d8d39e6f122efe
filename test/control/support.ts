// A host in the test's process, with its control socket.
import { onTestFinished } from "vitest";
import { ask } from "../../src/control/client.ts";
import { serveControl } from "../../src/control/server.ts";
import { startHost } from "../support/host.ts";

export async function controlled(files) {
  const run = startHost(files);
  onTestFinished(await serveControl(run.host, () => undefined));
  return {
    ...run,
    /** The one item of the answer. */
    async ctl(...words) {
      const items = [];
      for await (const item of ask(run.folder, words)) items.push(item);
      return items[0];
    },
    /** Resolves once the host has begun. `items` grows until `leave`. */
    async follow(...words) {
      const leaving = new AbortController();
      onTestFinished(() => leaving.abort());
      const stream = ask(run.folder, words, leaving.signal);
      await stream.next();
      const items = [];
      const read = async () => {
        for await (const item of stream) items.push(item);
      };
      return { items, read: () => (void read(), items), leave: () => leaving.abort() };
    },
  };
}
