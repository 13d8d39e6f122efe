// Runs a command in the host of a folder, for `ctl` and the dashboard.
import type { Socket } from "node:net";
import { stat } from "../base/files.ts";
import { addressesOf, reach } from "./address.ts";
import type { Item, Message, Request } from "./messages.ts";

export class NoHost extends Error {}

async function connectTo(folder: string): Promise<Socket> {
  for (const address of stat(folder) ? addressesOf(folder) : []) {
    const socket = await reach(address);
    if (socket) return socket;
  }
  throw new NoHost(`no host runs in ${folder}`);
}

/**
 * Most commands give one item. Those that follow give an empty one once they have begun, and go on
 * until `signal`, or the host's end. The host drops what a slow reader has no room for, and says so.
 */
export async function* ask(
  folder: string,
  words: readonly string[],
  signal?: AbortSignal,
): AsyncGenerator<Item> {
  const socket = await connectTo(folder);
  const leave = (): unknown => socket.destroy();
  signal?.addEventListener("abort", leave);
  try {
    if (signal?.aborted) return;
    socket.write(`${JSON.stringify({ words, cwd: process.cwd() } satisfies Request)}\n`);
    for await (const line of linesOf(socket)) {
      const message = JSON.parse(line) as Message;
      if (!("end" in message)) yield message;
      else if (message.error === undefined) return;
      else throw new Error(message.error);
    }
    if (!signal?.aborted) throw new Error("the host has ended before it had answered in full");
  } finally {
    signal?.removeEventListener("abort", leave);
    socket.destroy();
  }
}

/** Unlike readline, it reads no further ahead than its own reader does. A broken socket just ends. */
async function* linesOf(socket: Socket): AsyncGenerator<string> {
  let unfinished = "";
  try {
    for await (const chunk of socket.setEncoding("utf8")) {
      const lines = (chunk as string).split("\n");
      lines[0] = unfinished + (lines[0] ?? "");
      unfinished = lines.pop() ?? "";
      yield* lines;
    }
  } catch {
    // The missing end of the answer tells.
  }
}
