// Splits a stream into messages.
import type { Readable } from "node:stream";

/**
 * One message a line. Unlike readline, it splits only at \n, and drops a line that a crash cut
 * short.
 */
export function onMessages(stream: Readable, onMessage: (message: string) => void): void {
  let unfinished = "";
  stream.setEncoding("utf8").on("data", (chunk: string) => {
    const parts = chunk.split("\n");
    const last = parts.pop() ?? "";
    for (const part of parts) {
      onMessage(unfinished + part);
      unfinished = "";
    }
    unfinished += last;
  });
  // A pipe that breaks means that the other side has died, which shows in other ways.
  stream.on("error", () => undefined);
}
