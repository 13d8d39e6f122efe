// How the web's globals load, and how they meet the host.
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder, ROOT } from "../../support/folder.ts";
import { startHost } from "../../support/host.ts";

const startJs = (source, others = {}) => startHost({ "plugins/js/a.js": source, ...others });

const LAZY = `const lazy = () => Object.getOwnPropertyNames(globalThis)
  .filter((name) => Object.getOwnPropertyDescriptor(globalThis, name).get);`;

test("each global loads when it is first read, whichever comes first, and adds no other", () => {
  const names = startJs(`${LAZY} for (const name of lazy()) console.log(name);`).said();
  expect(names).toEqual(expect.arrayContaining(["URL", "TextDecoder", "crypto", "Response"]));
  const source = (name) => `${LAZY}
    const before = Reflect.ownKeys(globalThis).length;
    console.log(typeof ${name}, ${name}.name, lazy().includes("${name}"), Reflect.ownKeys(globalThis).length - before);`;
  const run = startHost(
    Object.fromEntries(names.map((name, index) => [`plugins/js/p${index}.js`, source(name)])),
  );
  expect(names.map((_, index) => run.said(`p${index}.js`)[0])).toEqual(
    names.map((name) => `${typeof globalThis[name]} ${globalThis[name].name} false 0`),
  );
});

test("a plugin can replace or delete one, and the others still work", () => {
  const run = startJs(`
    globalThis.TextEncoder = "mine";
    delete globalThis.TextDecoder;
    Object.create(globalThis).atob = null;
    console.log(TextEncoder, typeof TextDecoder, atob("YQ=="));
    console.log(new URL("http://a/é?b=%C3%A9").searchParams.get("b"), await new Response("é").text());`);
  expect([run.said(), run.errors()]).toEqual([["mine undefined a", "é é"], []]);
});

test.each([
  ['new URL("nonsense")', "TypeError: Invalid URL: nonsense"],
  ['atob("*")', "InvalidCharacterError: atob: the text is not base64"],
  ["structuredClone(() => {})", "DataCloneError: Uncloneable type: Function"],
  ['new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.of(255))', "TypeError"],
  ["crypto.getRandomValues(new Float32Array(1))", "TypeMismatchError"],
  ["crypto.getRandomValues([1])", "TypeMismatchError"],
  ["crypto.getRandomValues(new Uint16Array(32769))", "QuotaExceededError"],
  ["AbortSignal.abort().throwIfAborted()", "AbortError"],
  ["AbortSignal.timeout(-1)", "TypeError: AbortSignal.timeout"],
  ["AbortSignal.any([{}])", "TypeError: AbortSignal.any"],
  ['new Response("{").json()', "SyntaxError"],
  ['api.send("x", new Headers())', "a value of type Headers"],
  ["new Blob()", "Blob is not defined (the sandbox has no such thing"],
])("%s fails with the plugin's line", (expression, message) => {
  const run = startJs(`api.on("go", async () => {\nawait ${expression};\n});`);
  run.send("go");
  expect(run.errors()).toEqual([expect.stringContaining(message)]);
  expect(run.errors()[0]).toContain("failed: plugins/js/a.js:2: ");
  expect(run.errors()[0]).not.toContain("plugbus:");
});

test("the log shows what is in them", () => {
  const run = startJs(`
    console.log(new URL("http://a/b"), new URLSearchParams("a=1"), new Headers({ A: 1 }));
    console.log(new Response(), new AbortController());
    console.log(Response.prototype, Uint8Array.of(7).buffer);`);
  expect(run.said()).toEqual([
    "http://a/b [ [ 'a', '1' ] ] [ [ 'a', '1' ] ]",
    "{ status: 200, statusText: '', url: '', headers: [] } { signal: { aborted: false } }",
    expect.stringMatching(/^{} ArrayBuffer {.*<07>/s),
  ]);
});

test("performance.now follows the host's clock", () => {
  const run = startJs(`const start = performance.now();
    api.on("x", () => console.log(performance.now() - start, performance.timeOrigin + performance.now() - api.now()));`);
  run.clock.advance(1500);
  run.send("x");
  expect(run.said()).toEqual(["1500 0"]);
});

test("random values fill their array and no more, and owe nothing to Math.random", () => {
  const run = startJs(`
    Math.random = () => 0;
    const all = new Uint32Array(16386);
    const part = all.subarray(1, -1);
    console.log(crypto.getRandomValues(part) === part, all[0], all.at(-1), new Set(part).size > 16000);
    console.log(crypto.randomUUID());
    console.log(crypto.randomUUID());`);
  const [filled, first, second] = run.said();
  expect(filled).toBe("true 0 0 true");
  expect(first).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  expect(first).not.toBe(second);
});

test("a loop over the host's randomness ends with the time limit", () => {
  const run = startJs(
    `const array = crypto.getRandomValues(new Uint8Array(65536));
    api.on("x", () => { for (;;) try { crypto.getRandomValues(array); } catch {} });`,
    { "plugins.ini": "[HOST]\ntimeout = 100ms" },
  );
  run.send("x");
  expect(run.errors()).toEqual([expect.stringContaining("timed out")]);
});

test("zod, uuid, nanoid and @msgpack/msgpack work", () => {
  const folder = makeFolder({
    "plugins/js/a.ts": `
      import { z } from "zod";
      import { v4, v5, v7, version } from "uuid";
      import { customAlphabet, nanoid } from "nanoid";
      import { decode, encode } from "@msgpack/msgpack";
      const Order = z.object({ id: z.uuid(), link: z.url(), key: z.base64() });
      console.log(Order.safeParse({ id: v4(), link: "https://example.com", key: "YQ==" }).success);
      console.log(Order.safeParse({ id: "1", link: "no", key: "Y" }).error.issues.length);
      console.log(version(v7()), v5("www.example.com", v5.DNS));
      console.log(new Set([nanoid(), nanoid()]).size, /^[ab]{9}$/.test(customAlphabet("ab", 9)()));
      const text = "é😀".repeat(200);
      const copy = decode(encode({ text, bytes: Uint8Array.of(1, 2), at: new Date(5) }));
      console.log(copy.text === text, copy.bytes.join(), copy.at.getTime());`,
  });
  for (const name of ["zod", "uuid", "nanoid", "@msgpack/msgpack"]) {
    const [from, to] = [ROOT, `${folder}/plugins`].map((top) =>
      path.join(top, "node_modules", name),
    );
    fs.cpSync(from, to, { recursive: true, filter: (file) => !/\.(c?ts|map|cjs)$/.test(file) });
  }
  const run = startHost({}, { folder });
  expect([run.said(), run.errors()]).toEqual([
    ["true", "3", "7 2ed6657d-e927-568b-95e1-2665a8aea6a2", "2 true", "true 1,2 5"],
    [],
  ]);
});
