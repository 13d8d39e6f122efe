// Cloning, aborting, headers and responses in the sandbox, against Node's.
import fc from "fast-check";
import { expect, test } from "vitest";
import { startHost } from "../../support/host.ts";
import { expectLikeNode, samples } from "../../support/sandbox.ts";

const startJs = (source) => startHost({ "plugins/js/a.js": source });

test("structuredClone", () =>
  expectLikeNode(
    [
      "[undefined, null, -0, NaN, 1n, 'a', , true]",
      "new Map([[{ a: 1 }, new Set([new Date(5), /a/gu])]])",
      "[Object(1), Object('a'), Object(2n), Object(false)]",
      "(() => { const a = { list: [] }; a.list.push(a, a.list); return a; })()",
      "(() => { const b = Uint8Array.of(1, 2, 3, 4).buffer; return [new Uint16Array(b, 2), new DataView(b), b]; })()",
      "new (class Point { x = 1; get y() { return 2; } })()",
      "({ get a() { return 1; }, [Symbol()]: 2 })",
      'JSON.parse(\'{"__proto__": {"a": 1}}\')',
      "Object.assign([1], { extra: 2 })",
      "new RangeError('far', { cause: 1 })",
      "new (class Mine extends Error { name = 'Mine' })('own')",
      "({ f() {} })",
      "[Symbol()]",
      "new WeakMap()",
      "Promise.resolve()",
    ],
    (attempt, source) => {
      const original = (0, eval)(source);
      const seen = [];
      const describe = (value) => {
        if (typeof value !== "object" || !value) return Object.is(value, -0) || String(value);
        if (seen.includes(value)) return seen.indexOf(value);
        seen.push(value);
        const parts = value[Symbol.iterator] ? [...value] : [];
        const inner = [...parts, value.buffer, value.cause, Object.values(value)[0]].map(describe);
        const text = value instanceof Date ? +value : String(value);
        return [value.constructor.name, text, Object.keys(value), value === original, inner];
      };
      return attempt(() => describe(structuredClone(original)));
    },
  ));

test("DOMException", () =>
  expectLikeNode(
    [[], ["a"], ["a", "AbortError"], ["a", "Other"], ["a", { name: "SyntaxError", cause: 1 }]],
    (_, args) => {
      const error = new DOMException(...args);
      return [String(error), error.code, error.cause, error instanceof Error];
    },
  ));

test("signals abort once, in order, and with the first reason", () => {
  const step = fc.tuple(
    fc.constantFrom("abort", "any", "listen", "listen", "unlisten", "onabort"),
    fc.nat(5),
    fc.nat(5),
  );
  return expectLikeNode(samples(fc.array(step, { maxLength: 10 })), (attempt, steps) => {
    const controllers = [0, 1, 2].map(() => new AbortController());
    const signals = controllers.map(({ signal }) => signal);
    const heard = [0, 1, 2, 3, 4, 5].map(() => []);
    const listeners = heard.map((_, index) => (event) => {
      const position = signals.indexOf(event.target);
      heard[position % 6].push(`${index} ${event.type} ${event.target.aborted}`);
    });
    for (const [action, a, b] of steps) {
      const signal = signals[a % signals.length];
      if (action === "abort") controllers[a % 3].abort(b || undefined);
      if (action === "any") signals.push(AbortSignal.any([signal, signals[b % signals.length]]));
      if (action === "listen") signal.addEventListener("abort", listeners[b]);
      if (action === "unlisten") signal.removeEventListener("abort", listeners[b]);
      if (action === "onabort") signal.onabort = listeners[b];
    }
    const states = signals.map((each) => [each.aborted, each.reason?.name ?? each.reason]);
    return [heard, states, signals.map((each) => attempt(() => each.throwIfAborted()))];
  });
});

test("AbortSignal.timeout runs on the plugin's timers", () => {
  const run = startJs(`
    const either = AbortSignal.any([new AbortController().signal, AbortSignal.timeout(1000)]);
    either.onabort = () => console.log(either.reason.name);
    AbortSignal.timeout(2000).onabort = () => console.log("after its plugin");`);
  run.clock.advance(999);
  expect(run.said()).toEqual([]);
  run.clock.advance(1);
  run.unload("a.js");
  run.clock.advance(5000);
  expect(run.said()).toEqual(["TimeoutError"]);
});

test("a listener that fails is logged with its line, and the next one runs", () => {
  const run = startJs(`const controller = new AbortController();
    controller.signal.addEventListener("abort", () => null.x);
    controller.signal.addEventListener("abort", async () => { throw new Error("later"); });
    controller.signal.addEventListener("abort", { handleEvent: () => console.log("next") });
    api.on("go", () => controller.abort());`);
  run.send("go");
  expect([run.said(), run.errors()]).toEqual([
    ["next"],
    [
      expect.stringMatching(/a listener of an AbortSignal failed: plugins\/js\/a.js:2: TypeError/),
      expect.stringMatching(/a.js:3: Error: later/),
    ],
  ]);
});

test("a lasting signal does not keep those that followed it", () => {
  const run = startHost({
    "plugins.ini": "[HOST]\nmemory = 16MB",
    "plugins/js/a.js": `
      const { signal } = new AbortController();
      const listener = () => {};
      for (let i = 0; i < 1000; i++) {
        const follower = Object.assign(AbortSignal.any([signal]), { load: new Array(10_000).fill(i) });
        follower.addEventListener("abort", listener);
        follower.removeEventListener("abort", listener);
      }
      api.on("x", () => console.log(signal.aborted));`,
  });
  run.send("x");
  expect([run.said(), run.errors()]).toEqual([["false"], []]);
});

test("Headers", () => {
  const name = fc.constantFrom("a", "A", "b", "Set-Cookie", "cookie", "__proto__", "", "a b", "é");
  const value = fc.constantFrom("", "1", " 2\t", "3\n", "a\r\nb: c", "\0", "é", "€", 4, null);
  const step = fc.tuple(
    fc.constantFrom("append", "append", "set", "delete", "get", "has"),
    name,
    value,
  );
  const init = fc.constantFrom(
    [],
    { B: 1, a: 2 },
    [
      ["a", 1],
      ["A", 2],
    ],
    [["a"]],
    ["ab"],
    "a",
    null,
  );
  return expectLikeNode(samples(fc.tuple(init, fc.array(step))), (attempt, [init, steps]) =>
    attempt(() => {
      const headers = new Headers(init);
      const results = steps.map(([method, ...args]) => attempt(() => headers[method](...args)));
      const visited = [];
      headers.forEach((value, name) => visited.push(name, value));
      const lists = [headers.keys(), headers.values(), new Headers(headers)];
      return [results, visited, lists.map((each) => [...each]), headers.getSetCookie()];
    }),
  );
});

test("Response", () =>
  expectLikeNode(
    [
      "new Response()",
      "new Response('')",
      "new Response('\\ufeff{\"é\": 1}', { status: 404, statusText: 'Gone', headers: { a: 1 } })",
      "new Response('a', { headers: { 'Content-Type': 'x/y' } })",
      "new Response(Uint8Array.of(1, 0x31, 0xff, 4).subarray(1, 3))",
      "new Response(Uint8Array.of(0x31).buffer, { status: '299' })",
      "new Response(new URLSearchParams({ a: 'é ' }))",
      "new Response(12)",
      "new Response(null, { status: 204 })",
      "new Response('', { status: 204 })",
      "new Response('', { status: 199 })",
      "new Response('', { statusText: 'a\\nb' })",
      "new Response('', 5)",
      "Response.json({ a: [1] }, { status: 201 })",
      "Response.json(undefined)",
    ],
    async (attempt, source) => {
      const response = attempt(() => (0, eval)(source));
      if (typeof response === "string") return response;
      const { ok, status, statusText, url, redirected, type, headers } = response;
      const failure = (error) => error.name;
      const bytes = await response.clone().bytes();
      return [
        [ok, status, statusText, url, redirected, type, [...headers]],
        [[...bytes], bytes.fill(0).length],
        [...new Uint8Array(await response.clone().arrayBuffer())],
        await response.clone().json().catch(failure),
        [response.bodyUsed, await response.text(), response.bodyUsed],
        [await response.text().catch(failure), attempt(() => response.clone().status)],
      ];
    },
  ));
