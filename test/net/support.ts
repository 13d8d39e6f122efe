// Loopback servers, and a client whose names lead only to them.
import { once } from "node:events";
import http from "node:http";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { readDestinations } from "../../src/folder/destinations.ts";
import { Network } from "../../src/net/request.ts";

/** `seen` has the requests; `connections` counts all that were made, and `open` those that last. */
export async function serve(answer = (_request, response) => response.end("ok")) {
  const state = { seen: [], connections: 0, open: 0 };
  const server = http.createServer(async (request, response) => {
    const { method, url, headers } = request;
    state.seen.push({ method, url, headers, body: String(await buffer(request)) });
    answer(request, response);
  });
  server.keepAliveTimeout = 60_000;
  server.on("connection", (socket) => {
    state.connections++;
    state.open++;
    socket.on("close", () => state.open--);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const { port } = server.address();
  return Object.assign(state, {
    port,
    place: `127.0.0.1:${port}`,
    url: `http://127.0.0.1:${port}`,
  });
}

export function client(list, resolver = async () => ["127.0.0.1"]) {
  const network = new Network(readDestinations(list), resolver);
  onTestFinished(() => network.close());
  const send = (url, { signal = new AbortController().signal, onBytes = () => {}, ...rest } = {}) =>
    network.request(
      { url, method: "GET", headers: [], body: undefined, redirect: "follow", ...rest },
      signal,
      onBytes,
    );
  return Object.assign(send, { close: () => network.close() });
}

export const text = ({ body }) => Buffer.from(body).toString();
