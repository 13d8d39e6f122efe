// A service that runs its customers' own scripts. README.md is the guide.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { createHost } from "plugbus";

const LONGEST_BODY = 100_000;
const plans = new Map([["acme", "gold"]]);

const host = createHost({
  folder: new URL(".", import.meta.url),
  settings: {
    trusted: false,
    languages: ["lua", "js"],
    calls: ["_app.plan"],
    timeout: "1s",
    deadline: "3s",
    memory: "32MB",
  },
});

// The host says who is calling, so no customer can ask for another's plan.
host.provide("_app.plan", () => plans.get(host.caller()) ?? "basic");

const ACTIONS = {
  PUT(customer, source, query) {
    host.install(customer, { language: query.get("language") ?? "js", source });
    return "installed";
  },
  POST: (customer, body) => host.callAsync(`${customer}.transform`, JSON.parse(body)),
  DELETE: (customer) => host.uninstall(customer, { removeKeys: true }),
};

async function answer(request) {
  const { pathname, searchParams } = new URL(request.url, "http://service");
  // Only letters, so that no customer's own names can be the service's.
  const [, customer] = /^\/([a-z]{1,30})$/.exec(pathname) ?? [];
  if (!customer || !Object.hasOwn(ACTIONS, request.method)) return [404, { error: "not found" }];
  const isKnown = host.plugins().some(({ name }) => name === customer);
  if (!isKnown && request.method !== "PUT") return [404, { error: "there is no such customer" }];
  const { "content-length": length = "0", "transfer-encoding": chunked } = request.headers;
  if (chunked || Number(length) > LONGEST_BODY) return [413, { error: "it is too long" }];
  return [200, await ACTIONS[request.method](customer, await text(request), searchParams)];
}

// For a function that nobody provides, the host suggests another, which may be another customer's.
const refusal = (error) => [422, { error: error.message.replace(/; the nearest is .*/, "") }];

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request).catch(refusal);
  response.writeHead(status, { "content-type": "application/json" });
  response.end(`${JSON.stringify(body)}\n`);
});

server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () => {
  host.info(`the service is at http://127.0.0.1:${server.address().port}`);
});
for (const signal of ["SIGINT", "SIGTERM"]) {
  process.once(signal, () => server.close(() => host.close()));
}
