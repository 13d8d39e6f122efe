// Runs a host as a program does.
import { onTestFinished } from "vitest";
import { createHost, createManualClock } from "../../src/embed/index.ts";
import { makeFolder } from "./folder.ts";
import { transcript } from "./transcript.ts";

export function embed(files = {}, { folder = makeFolder(files), ...options } = {}) {
  const records = [];
  const clock = createManualClock();
  const host = createHost({ folder, clock, log: (record) => records.push(record), ...options });
  onTestFinished(() => host.close());
  return { host, clock, folder, ...transcript(records) };
}
