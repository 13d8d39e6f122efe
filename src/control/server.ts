// The control socket of a running host.
import { lstatSync, rmSync } from "node:fs";
import { createServer, type Server } from "node:net";
import { messageOf } from "../base/errors.ts";
import type { Host } from "../host.ts";
import { addressesOf, IS_PIPE, reach } from "./address.ts";
import type { Command } from "./command.ts";
import { commandsOf } from "./commands.ts";
import { Connection } from "./connection.ts";
import { logs } from "./logs.ts";
import { followedTrace } from "./trace.ts";
import { watch } from "./watch.ts";

function listen(server: Server, address: string): Promise<void> {
  // A host that was killed has left its socket behind.
  if (!IS_PIPE && lstatSync(address, { throwIfNoEntry: false })?.isSocket()) rmSync(address);
  // So that it is private from its first moment, which a chmod would miss.
  const mask = process.umask(0o177);
  try {
    server.listen({ path: address, exclusive: true });
  } finally {
    process.umask(mask);
  }
  return new Promise((resolve, reject) => server.once("listening", resolve).once("error", reject));
}

async function open(server: Server, folder: string): Promise<void> {
  const addresses = addressesOf(folder);
  for (const address of addresses) {
    const socket = await reach(address).catch(() => undefined);
    socket?.destroy();
    if (socket) throw new Error("another host runs in this folder, and has the socket");
  }
  for (const address of addresses) {
    try {
      await listen(server, address);
      return;
    } catch (error) {
      if (address === addresses.at(-1)) throw error;
    }
  }
}

/**
 * Resolves with a function that closes the socket. If there can be none, that is logged, and it
 * resolves with nothing. The socket does not keep the process alive.
 */
export async function serveControl(
  host: Host,
  quit: () => void,
  more: readonly Command[] = [],
): Promise<(() => void) | undefined> {
  const { log, lifecycle, roster } = host;
  const commands = commandsOf(host, [...more, logs(log), followedTrace(host), watch(host)], quit);
  const connections = new Set<Connection>();
  const server = createServer((socket) => {
    const whenFree = (action: () => void): void => {
      lifecycle.afterUnloads(() => {
        if (host.isClosing) connection.fail("the host is shutting down");
        else action();
      });
    };
    const connection = new Connection(socket, commands, log.secrets, whenFree);
    connections.add(connection);
    socket.on("close", () => connections.delete(connection));
  }).unref();
  try {
    await open(server, roster.folder.root);
  } catch (error) {
    log.tap = undefined;
    log.warn(`plugbus ctl and the dashboard cannot reach this host: ${messageOf(error)}`);
    return undefined;
  }
  server.on("error", (error) => {
    log.warn(`the control socket has turned a client away: ${error.message}`);
  });
  return () => {
    server.close();
    for (const connection of connections) connection.close();
  };
}
