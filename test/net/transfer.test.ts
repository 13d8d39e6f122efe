import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import zlib from "node:zlib";
import { expect, test } from "vitest";
import { Refusal } from "../../src/base/errors.ts";
import { MAX_CONNECTIONS } from "../../src/net/connections.ts";
import { ROOT } from "../support/folder.ts";
import { client, serve, text } from "./support.ts";

const LIMIT = 16 * 2 ** 20;

async function fetchCoded(coding, bytes, request = {}) {
  const server = await serve((_, response) =>
    response.setHeader("content-encoding", coding).end(bytes),
  );
  return client(server.place)(server.url, request);
}

test("a response has its status, every header and a body of its own", async () => {
  const server = await serve((_, response) =>
    response.writeHead(404, "Nope", { "Set-Cookie": ["a", "b"], Constructor: "c" }).end("gone"),
  );
  const response = await client(server.place)(`${server.url}/a b?c#d`);
  expect(response).toMatchObject({ status: 404, statusText: "Nope", url: `${server.url}/a%20b?c` });
  expect(response.headers.slice(0, 3).join(" ")).toBe("set-cookie,a set-cookie,b constructor,c");
  expect([text(response), response.body.buffer.byteLength]).toEqual(["gone", 4]);
});

test.each([
  ["gzip", zlib.gzipSync],
  ["deflate", zlib.deflateSync],
  ["deflate", zlib.deflateRawSync],
  ["br", zlib.brotliCompressSync],
  ["deflate, GZIP", (bytes) => zlib.gzipSync(zlib.deflateSync(bytes))],
  ["unknown", (bytes) => bytes],
])("%s is decoded, and counted so", async (coding, encode) => {
  const plain = randomBytes(100_000).toString("hex");
  let counted = 0;
  const response = await fetchCoded(coding, encode(plain), { onBytes: (n) => (counted += n) });
  expect([text(response) === plain, counted]).toEqual([true, plain.length]);
  expect(text(await fetchCoded(coding, "", { method: "HEAD" }))).toBe("");
});

test("a body may have 16 MiB, compressed or not", async () => {
  const over = Buffer.alloc(LIMIT + 1);
  expect((await fetchCoded("identity", over.subarray(1))).body.length).toBe(LIMIT);
  await expect(fetchCoded("identity", over)).rejects.toThrow("over the limit of 16 MiB");
  await expect(fetchCoded("gzip", zlib.gzipSync(over))).rejects.toThrow("over the limit of 16 MiB");
});

test("errors say the cause", async () => {
  const server = await serve((request, response) => {
    if (request.url === "/cut") response.write("half", () => response.destroy());
    else response.socket.end("nonsense\r\n\r\n");
  });
  const notFound = () => Promise.reject(Object.assign(new Error(), { code: "ENOTFOUND" }));
  const send = client(`a.test, ${server.place}`, notFound);
  await expect(send("http://a.test/p?q")).rejects.toEqual(
    new Refusal("the request to a.test:80 failed: the name was not found (ENOTFOUND)"),
  );
  await expect(send(`${server.url}/cut`)).rejects.toThrow("closed the connection before");
  await expect(send(server.url)).rejects.toThrow("does not match the HTTP/1.1 protocol");
  await expect(send(`https://${server.place}`)).rejects.toThrow("ERR_SSL_");
  const cut = zlib.gzipSync("some text").subarray(0, 15);
  await expect(fetchCoded("gzip", cut)).rejects.toThrow("cannot be decompressed");
  await expect(fetchCoded("br", "not brotli")).rejects.toThrow("cannot be decompressed");
});

test("the signal, onBytes and close each end a request and its connection", async () => {
  const server = await serve((request, response) => request.url === "/" || response.write("a"));
  const send = client(`a.test, ${server.place}`, () => new Promise(() => {}));
  const [full, late] = [new Error("full"), new Refusal("late")];
  const onBytes = () => {
    throw full;
  };
  await expect(send(`${server.url}/part`, { onBytes })).rejects.toBe(full);

  const deadline = new AbortController();
  const timed = [server.url, `${server.url}/part`, "http://a.test"].map((url) =>
    send(url, { signal: deadline.signal }).catch((error) => error),
  );
  await expect.poll(() => server.seen.length).toBe(3);
  deadline.abort(late);
  expect(await Promise.all(timed)).toEqual([late, late, late]);
  await expect.poll(() => server.open).toBe(0);

  const many = Array.from({ length: 100 }, () => send(server.url).catch(({ message }) => message));
  await expect.poll(() => server.seen.length).toBe(3 + MAX_CONNECTIONS);
  send.close();
  expect(new Set(await Promise.all(many))).toEqual(
    new Set([`the request to ${server.place} was cancelled`]),
  );
  await expect(send(server.url)).rejects.toThrow("was cancelled");
  await expect.poll(() => server.open).toBe(0);
  expect(server.connections).toBe(3 + MAX_CONNECTIONS);
});

test("requests queue for a bounded number of connections, over all hosts", async () => {
  const server = await serve((request, response) => response.end(request.url.slice(1)));
  const send = client(`*.test, ${server.place}`);
  const numbers = Array.from({ length: 300 }, (_, index) => String(index));
  const answers = await Promise.all(numbers.map((each) => send(`${server.url}/${each}`)));
  expect([answers.map(text), server.connections]).toEqual([numbers, MAX_CONNECTIONS]);
  await Promise.all(numbers.slice(200).map((each) => send(`http://h${each}.test:${server.port}`)));
  await expect.poll(() => server.open).toBe(MAX_CONNECTIONS);
});

test("packages load at the first request, change no global, and keep no process alive", async () => {
  const server = await serve();
  const module = pathToFileURL(path.join(ROOT, "dist/src/net/request.js"));
  const program = `
    import { createRequire } from "node:module";
    import { Network } from "${module}";
    const files = () => Object.keys(createRequire("${module}").cache).join();
    const loaded = () => /undici|ipaddr/.test(files());
    const network = new Network([{ host: "127.0.0.1", port: ${server.port} }]);
    const before = loaded();
    const request = { url: "${server.url}", method: "GET", headers: [], redirect: "follow" };
    await network.request(request, new AbortController().signal, () => {});
    console.log(before, loaded(), Symbol.for("undici.globalDispatcher.1") in globalThis);`;
  const args = ["--input-type=module", "--eval", program];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: 20_000 });
  expect(stdout).toBe("false true false\n");
});
