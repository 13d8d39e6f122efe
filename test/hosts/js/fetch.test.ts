import { describe, expect, test, vi } from "vitest";
import { serve } from "../../net/support.ts";
import { startHost } from "../../support/host.ts";

/** Runs the body of an async function in a plugin. `outcome` waits for its result or error. */
function fetching(body, options) {
  const run = startHost({
    "plugins.ini": `[HOST]\n${options}`,
    "plugins/js/a.js": `api.provide("go", async () => {\n${body}\n});`,
  });
  const outcomes = run.askAsync("call", "go");
  return {
    ...run,
    outcome: () => vi.waitUntil(() => outcomes[0], { timeout: 10_000, interval: 5 }),
  };
}

test("fetch sends and receives bytes, headers and JSON", async () => {
  const server = await serve(({ url }, response) => {
    response.writeHead(201, { "Set-Cookie": ["a=1", "b=2"] });
    response.end(url === "/json" ? '{"größe":1}' : Buffer.from([0, 255]));
  });
  const run = fetching(
    `const body = new URLSearchParams({ q: "a&b" });
     const first = await fetch(new URL("${server.url}/json"), { method: "post", body, headers: { "X-Key": "k" } });
     const second = await fetch("${server.url}", { method: "PUT", body: Uint8Array.of(65, 66).subarray(1) });
     return [first.status, first.headers.getSetCookie(), await first.json(), await second.bytes()];`,
    `net = ${server.place}`,
  );
  expect(await run.outcome()).toEqual({
    value: [201, ["a=1", "b=2"], { größe: 1 }, Uint8Array.of(0, 255)],
  });
  const form = "application/x-www-form-urlencoded;charset=UTF-8";
  expect(server.seen).toMatchObject([
    { method: "POST", body: "q=a%26b", headers: { "x-key": "k", "content-type": form } },
    { method: "PUT", body: "B" },
  ]);
});

test.each([
  ["a port that is not listed", (other) => `"${other.url}"`, "the option net"],
  ["no URL", () => '"example.com/x"', "URL"],
  ["an object as its body", (_, own) => `"${own.url}", { method: "PUT", body: {} }`, "stringify"],
])("with %s it fails at its line, and connects to nothing", async (_, args, message) => {
  const [own, other] = [await serve(), await serve()];
  const run = fetching(`await fetch(${args(other, own)});`, `net = ${own.place}`);
  expect((await run.outcome()).error).toMatch(
    new RegExp(`plugins/js/a.js:2: TypeError: fetch: .*${message}`),
  );
  expect(own.connections + other.connections).toBe(0);
});

describe("a request that gets no answer ends", () => {
  async function stuck(options = "") {
    const server = await serve(() => {});
    const run = fetching(
      `await fetch("${server.url}", {${options}}).catch((e) => console.log(e.name, e.message));`,
      `net = ${server.place}\ndeadline = 2s`,
    );
    await vi.waitUntil(() => server.seen.length === 1, 10_000);
    return { ...run, closed: () => vi.waitUntil(() => server.open === 0, 10_000) };
  }

  test("at the deadline", async () => {
    const run = await stuck();
    run.clock.advance(2000);
    expect(run.said()).toEqual([
      "TypeError fetch: there was no answer in 2s (the option deadline)",
    ]);
    await run.closed();
  });

  test("with its signal", async () => {
    const run = await stuck("signal: AbortSignal.timeout(100)");
    run.clock.advance(100);
    expect([run.said(), run.clock.alarms.size]).toEqual([[expect.stringMatching(/^TimeoutE/)], 0]);
    await run.closed();
  });

  test("with its plugin", async () => {
    const run = await stuck();
    run.unload("a");
    await run.closed();
    expect([run.said(), run.errors(), run.clock.alarms.size]).toEqual([[], [], 0]);
  });
});

test("bodies that are under way count against the option memory", async () => {
  const server = await serve((_, response) => response.write(Buffer.alloc(8 * 2 ** 20)));
  const run = fetching(
    `await Promise.all([1, 2, 3, 4].map(() => fetch("${server.url}")));`,
    `net = ${server.place}\nmemory = 16MB\nrestart = 0`,
  );
  expect((await run.outcome()).error).toContain("it ran out of memory");
});
