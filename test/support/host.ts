// Runs a host inside the test's process.
import path from "node:path";
import { onTestFinished } from "vitest";
import { createAdapters } from "../../hosts/index.ts";
import { Host } from "../../src/host.ts";
import { ManualClock } from "../../src/base/manual-clock.ts";
import { Data, toValue } from "../../src/base/values.ts";
import { makeFolder, write } from "./folder.ts";
import { transcript } from "./transcript.ts";

export const testClock = () => new ManualClock(1_800_000_000_000);

export const plain = (value) => (value instanceof Data ? value.parse() : value);
const requestOf = (operation, name, ...args) => ({
  operation,
  name,
  caller: "test",
  args: args.map(toValue),
});

/** A started host in this process, with the real engines and a test clock. */
export function startHost(
  files,
  { atEnd = onTestFinished, folder = makeFolder(files, atEnd), adapters = createAdapters() } = {},
) {
  const records = [];
  const clock = testClock();
  const sink = (record) => records.push(record);
  const host = new Host({ folder, adapters, clock, sink, level: "DEBUG", watch: false });
  atEnd(() => host.close());
  /** Tests that are not about it need not mind that the host does not wait for some plugins. */
  const settled = (result) => (host.lifecycle.settle(), result);
  settled(host.start());
  return {
    ...transcript(records),
    host,
    clock,
    folder,
    send: (event, payload = "") => settled(host.bus.send("test", event, payload)),
    /** `ask("filter", "order", 1)`, with plain values in and out. */
    ask: (...request) => plain(host.functions.ask(requestOf(...request))),
    /** The same for the async forms. Returns a list that gets each `{ value }` or `{ error }`. */
    askAsync(...request) {
      const outcomes = [];
      host.functions.askAsync(requestOf(...request), ({ value, error }) =>
        outcomes.push(error ? { error: error.message } : { value: plain(value) }),
      );
      return settled(outcomes);
    },
    /** Returns a list that gets `[name, payload]` of each such event. */
    listen(...patterns) {
      const heard = [];
      const deliver = (name, payload) => heard.push([name, plain(payload)]);
      for (const pattern of patterns) {
        host.bus.subscribe({ pattern, priority: 1, owner: { name: "test" }, deliver });
      }
      return heard;
    },
    load: (name) => settled(host.lifecycle.load(host.roster.find(name))),
    unload: (name) => settled(host.lifecycle.unload(host.roster.find(name))),
    reload: (name) => settled(host.lifecycle.reload(host.roster.find(name))),
    /** Writes files, and has the host look at them as its watcher would. */
    edit(changed) {
      write(folder, changed);
      host.refresh(new Set(Object.keys(changed).map((file) => path.join(folder, file))));
    },
    state: (name) => host.roster.find(name).state,
    /** The events that plugins listen to. */
    listened: () => host.bus.events().filter((event) => event !== "requestPluginList"),
  };
}
