import { describe, expect, test } from "vitest";
import { serve } from "../../net/support.ts";
import { ENGINES } from "./evaluate.ts";
import { printError, starter } from "./start.ts";

describe.each(ENGINES)("on %s, api.http", (engine) => {
  async function outputOf(server, body, net = server.place) {
    const run = starter(engine)(
      `local url = "${server.url}" api.async(function() ${body} print("done") end)()`,
      `net = ${net}`,
    );
    await expect.poll(() => [run.said().at(-1), run.errors()]).toEqual(["done", []]);
    return run.said().slice(0, -1);
  }

  test("sends a request, and gives status, headers and the very bytes", async () => {
    const server = await serve((_request, response) => {
      response.writeHead(404, { "X-Many": ["a", "b"], "Set-Cookie": ["a=1, 2", "b=2"] });
      response.end(Buffer.of(255, 0, 65));
    });
    const output = await outputOf(
      server,
      String.raw`local headers = { ["X-Count"] = 2, accept = { "a", "b" } }
      local got = api.http{ url = url .. "/p", method = "POST", headers = headers, body = "\255\0" }
      api.info(got.status, got.body == "\255\0A", got.headers["x-many"], got.headers["set-cookie"])
      api.http{ url = url, method = "put", headers = {}, body = api.bytes("é") }
      api.http{ url = url }`,
    );
    expect(output).toEqual(['404 true a, b { "a=1, 2", "b=2" }']);
    expect(server.seen).toMatchObject([
      {
        method: "POST",
        url: "/p",
        headers: { "x-count": "2", accept: "a, b", "content-length": "2" },
      },
      { method: "PUT", body: "é" },
      { method: "GET" },
    ]);
  });

  test("refuses bad requests at their line, before any connection", async () => {
    const server = await serve();
    const cases = {
      "api.http(url)": "it takes one table",
      "api.http{}": "the URL must be text, but got nothing",
      "api.http{ url = url, timeout = 1 }": 'unknown field "timeout"',
      "api.http{ url = url, body = {} }": "api.json.encode",
      'api.http{ url = url, headers = { "a: b" } }': "the headers must be a table such as",
      "api.http{ url = url, headers = { a = true } }": "the header a must be text",
      'api.http{ url = url, body = "x" }': "a GET request cannot have a body",
      "api.http{ url = url }": "the option net",
    };
    const output = await outputOf(server, Object.keys(cases).map(printError).join("\n"), "");
    expect([output, server.connections]).toEqual([
      Object.values(cases).map((message, index) =>
        expect.stringMatching(`a.lua:${index + 1}: http: .*${message}`),
      ),
      0,
    ]);
  });
});
