// Stands in for a home's hub: it prints what it is told to do, and always forecasts rain.
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

const token = process.env.HUB_TOKEN ?? "open sesame";

const server = createServer(async (request, response) => {
  if (request.headers.authorization !== `Bearer ${token}`) return response.writeHead(401).end();
  console.log(`${request.method} ${request.url} ${await text(request)}`.trim());
  response.end(JSON.stringify(request.url === "/weather" ? { rain: true } : {}));
});

server.listen(Number(process.env.PORT ?? 8123), "127.0.0.1", () => {
  console.log(`the hub is at 127.0.0.1:${server.address().port}`);
});
