import { expect, onTestFinished, test, vi } from "vitest";
import { ArgumentError, Refusal } from "../../src/base/errors.ts";
import { client, serve, text } from "./support.ts";

/** Answers /302?to=URL with that redirect. */
function redirecting(request, response) {
  const { pathname, searchParams } = new URL(request.url, "http://any");
  if (!searchParams.has("to")) return response.end("there");
  const location = Buffer.from(searchParams.get("to")).toString("latin1");
  return response.writeHead(Number(pathname.slice(1)), { location }).end();
}

test("what is not listed is refused before any connection or look-up", async () => {
  const [listed, other] = [await serve(redirecting), await serve()];
  const send = client(listed.place, expect.unreachable);
  const refusal = `${other.place} is not allowed: the option net does not list it`;
  await expect(client("")(other.url)).rejects.toThrow("the network is off until the option net");
  await expect(send(`http://me:pw@${other.place}/p?q`)).rejects.toEqual(new Refusal(refusal));
  await expect(send(`http://a.test:${listed.port}`)).rejects.toThrow("the option net");
  await expect(send(`${listed.url}/302?to=${other.url}`)).rejects.toThrow(
    `the redirect to ${refusal}`,
  );
  await expect(send(`${listed.url}/302?to=data:,x`)).rejects.toThrow("no http or https URL");
  expect(other.connections).toBe(0);
});

test("a name leads to loopback only if that address is listed with its port", async () => {
  const [listed, other] = [await serve(), await serve()];
  const send = client(`*, ${listed.place}`);
  for (const scheme of ["http", "https"]) {
    await expect(send(`${scheme}://a.test:${other.port}`)).rejects.toThrow(
      /leads to 127.0.0.1, and the option net/,
    );
  }
  expect(other.connections).toBe(0);
  expect(text(await send(`http://a.test:${listed.port}`))).toBe("ok");
  expect(listed.seen[0].headers.host).toBe(`a.test:${listed.port}`);
});

test("each connection looks its name up once, and checks that answer", async () => {
  const server = await serve((_, response) => response.setHeader("connection", "close").end());
  const answers = [["127.0.0.1"], ["::1"]];
  const send = client(`a.test, ${server.place}`, async () => answers.shift());
  await send(`http://a.test:${server.port}`);
  await expect(send(`http://a.test:${server.port}`)).rejects.toThrow("leads to ::1");
  expect([server.connections, answers]).toEqual([1, []]);
});

test.each([
  [301, "POST", "GET"],
  [302, "POST", "GET"],
  [302, "PUT", "PUT"],
  [303, "PUT", "GET"],
  [307, "POST", "POST"],
  [308, "POST", "POST"],
])("%i after %s goes on with %s", async (status, method, next) => {
  const server = await serve(redirecting);
  const request = { method, body: Buffer.from("b"), headers: [["Content-Type", "a/b"]] };
  const response = await client(server.place)(`${server.url}/${status}?to=/é`, request);
  expect(response).toMatchObject({ status: 200, redirected: true, url: `${server.url}/%C3%A9` });
  const last = server.seen[1];
  expect([last.method, last.body, last.headers["content-type"]]).toEqual(
    next === "GET" ? [next, "", undefined] : [next, "b", "a/b"],
  );
});

test("credentials stay with their origin", async () => {
  const [home, away] = [await serve(redirecting), await serve()];
  const url = `http://me:p%40w@${home.place}/302?to=/307?to=${away.url}`;
  await client(`${home.place}, ${away.place}`)(url, { headers: [["Cookie", "c"]] });
  const login = [`Basic ${btoa("me:p@w")}`, "c"];
  expect(
    [...home.seen, ...away.seen].map(({ headers }) => [headers.authorization, headers.cookie]),
  ).toEqual([login, login, [undefined, undefined]]);
});

test("redirects can be kept or forbidden, and end after 20", async () => {
  const server = await serve((_, response) => response.writeHead(302, { location: "/" }).end());
  const send = client(server.place);
  await expect(send(server.url)).rejects.toThrow("redirected more than 20 times");
  expect(server.seen).toHaveLength(21);
  await expect(send(server.url, { redirect: "error" })).rejects.toThrow('redirect is "error"');
  expect(await send(server.url, { redirect: "manual" })).toMatchObject({
    status: 302,
    redirected: false,
  });
});

test("a bad request is an ArgumentError that quotes nothing of it", async () => {
  const server = await serve();
  const send = client(server.place);
  for (const request of [
    { url: "/hush" },
    { url: "file:///hush" },
    { url: "http://me:hush@" },
    { method: "GET /hush" },
    { method: "connect" },
    { body: Buffer.from("hush") },
    { method: "POST", body: new Uint8Array(16 * 2 ** 20 + 1) },
    { headers: [["a", "hush\r\nb: c"]] },
    { headers: [["a: hush", ""]] },
    { headers: [["Host", "hush"]] },
    { headers: [["Upgrade", "hush"]] },
  ]) {
    const error = await send(server.url, request).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ArgumentError);
    expect(error.message).not.toContain("hush");
  }
  expect(server.connections).toBe(0);
});

test("the host frames the message itself, and uses no proxy", async () => {
  const [server, proxy] = [await serve(), await serve()];
  for (const name of ["HTTP_PROXY", "http_proxy"]) vi.stubEnv(name, proxy.url);
  onTestFinished(() => vi.unstubAllEnvs());
  const headers = Object.entries({ "Content-Length": "1", "Transfer-Encoding": "chunked" });
  await client(server.place)(server.url, { method: "post", headers, body: Buffer.from("abc") });
  expect(server.seen).toMatchObject([
    { method: "POST", body: "abc", headers: { "content-length": "3" } },
  ]);
  expect(proxy.connections).toBe(0);
});
