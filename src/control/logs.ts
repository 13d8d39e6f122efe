// `logs`: the latest lines of the log, and then each new one.
import { formatText } from "../base/log-format.ts";
import type { Log, LogRecord } from "../base/log.ts";
import type { Command, Feed } from "./command.ts";

const KEPT = 200;
const LONGEST_KEPT = 16_384;

function pass(record: LogRecord, feed: Feed): void {
  if (feed.hasRoom) feed.push({ lines: formatText(record, false).split("\n"), value: record });
  else feed.skip();
}

/** A copy, since a slice of a string keeps the whole alive. */
function shortened(record: LogRecord): LogRecord {
  const cut = record.message.length - LONGEST_KEPT;
  if (cut <= 0) return record;
  const start = Buffer.from(record.message.slice(0, LONGEST_KEPT)).toString();
  return { ...record, message: `${start}... (${cut} more characters)` };
}

/** From now on it keeps the latest lines. */
export function logs(log: Log): Command {
  const latest: LogRecord[] = [];
  const feeds = new Set<Feed>();
  let count = 0;
  log.tap = (record) => {
    latest[count++ % KEPT] = shortened(record);
    for (const feed of feeds) pass(record, feed);
  };
  return {
    usage: "logs",
    summary: `show the last ${KEPT} lines of the log, and follow it`,
    follow(_args, feed) {
      const oldest = count % KEPT;
      for (const record of [...latest.slice(oldest), ...latest.slice(0, oldest)]) {
        pass(record, feed);
      }
      feeds.add(feed);
      return () => feeds.delete(feed);
    },
  };
}
