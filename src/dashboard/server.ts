// The dashboard's web server. It reaches the host only through the control socket.
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { packageFile } from "../base/lazy.ts";
import { runExchange } from "./exchange.ts";
import { Gate, LOOPBACK, SAFE_HEADERS } from "./gate.ts";
import { hostRoutes } from "./host-routes.ts";
import { packageRoutes } from "./package-routes.ts";

const FILES = [
  ["/", "index.html", "text/html"],
  ["/page.js", "page.js", "text/javascript"],
  ["/page.css", "page.css", "text/css"],
  ["/icon.svg", "icon.svg", "image/svg+xml"],
] as const;

export interface Dashboard {
  /** With its token. */
  readonly address: string;
  /** Resolves once what it was doing has ended. */
  close(): Promise<void>;
}

function readPage(token: string): Map<string, { type: string; text: string }> {
  return new Map(
    FILES.map(([route, file, type]) => {
      const text = readFileSync(packageFile(`dist/src/dashboard/page/${file}`), "utf8");
      return [route, { type, text: route === "/" ? text.replaceAll("$TOKEN", token) : text }];
    }),
  );
}

function listen(server: Server, port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    server.on("error", ({ code, message }: NodeJS.ErrnoException) => {
      const reason = code === "EADDRINUSE" ? "it is taken" : message;
      reject(
        new Refusal(
          `the dashboard cannot have port ${port}: ${reason}; choose another with --port`,
        ),
      );
    });
    server.listen(port, LOOPBACK, () => {
      resolve((server.address() as AddressInfo).port);
    });
  });
}

function reply(response: ServerResponse, status: number, text: string, type = "text/plain"): void {
  response.writeHead(status, { "content-type": `${type}; charset=utf-8` }).end(text);
}

/** Port 0 is any free one. */
export async function serveDashboard(given: string, port: number): Promise<Dashboard> {
  const folder = path.resolve(given);
  const gate = new Gate();
  const page = readPage(gate.token);
  const routes = new Map(Object.entries({ ...hostRoutes(folder), ...packageRoutes(folder) }));
  const exchanges = new Set<Promise<void>>();

  function serve(request: IncomingMessage, response: ServerResponse): void {
    for (const [name, value] of Object.entries(SAFE_HEADERS)) response.setHeader(name, value);
    const [route = "", query] = (request.url ?? "").split("?");
    const refusal = gate.whyRefused(request, new URLSearchParams(query).get("token"));
    const file = request.method === "GET" && page.get(route);
    const handler = request.method === "POST" && routes.get(route.slice(1));
    if (refusal !== undefined) reply(response, 403, refusal);
    else if (file) reply(response, 200, file.text, file.type);
    else if (handler) {
      const exchange = runExchange(handler, request, response);
      exchanges.add(exchange);
      void exchange.then(() => exchanges.delete(exchange));
    } else reply(response, 404, "there is no such page");
  }

  const server = createServer(serve);
  return {
    address: `http://${LOOPBACK}:${await listen(server, port)}/?token=${gate.token}`,
    async close() {
      server.close();
      server.closeAllConnections();
      await Promise.all(exchanges);
    },
  };
}
