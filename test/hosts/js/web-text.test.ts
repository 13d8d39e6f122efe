// URLs, encodings and base64 in the sandbox, against Node's.
import fc from "fast-check";
import { expect, test } from "vitest";
import { startHost } from "../../support/host.ts";
import { expectLikeNode, samples } from "../../support/sandbox.ts";

const madeOf = (...parts) => fc.string({ unit: fc.constantFrom(...parts), maxLength: 12 });
const anyText = madeOf("a", "\0", "é", "ÿ", "€", "😀", "\ud800", "\udc00", "\ufeff", " ");

test("URL parses and resolves", () =>
  expectLikeNode(
    [
      ...samples(fc.webUrl({ withQueryParameters: true, withFragments: true }), 100).map((url) => [
        url.replaceAll("^", ""),
      ]),
      ...samples(madeOf("/", "\\", "../", "a", "é", "?", "#", "%2e", " ", ":", "@", "\t")).map(
        (url) => [url, "https://u:p@example.com:8/a/b?c#d"],
      ),
      ...[
        "https://Bücher.example:443/ä?ö#ü",
        "http://faß.de",
        "http://0x7f.1/",
        "http://[::ffff:1.2.3.4]:80",
        "http://a:65536",
        "http://a b/",
        "file:///C|/x/../y",
        "mailto:a@example.com",
        "blob:https://example.com/id",
        "/no/base",
        "",
      ].map((url) => [url]),
    ],
    (attempt, args) => [
      URL.canParse(...args),
      attempt(() => {
        const url = new URL(...args);
        return [url, url.origin, url.host, url.pathname, url.hash, [...url.searchParams]];
      }),
    ],
  ));

test("the parts of a URL can be set, and its parameters follow", () =>
  expectLikeNode(
    ["href", "protocol", "username", "host", "port", "pathname", "search", "hash"].flatMap((part) =>
      ["", "http", "81", "a b", "é=1", "ws://x/?z"].map((value) => [part, value]),
    ),
    (attempt, [part, value]) => {
      const url = new URL("https://example.com/a?b=1#c");
      const parameters = url.searchParams;
      const set = attempt(() => (url[part] = value) && url.href);
      parameters.append("d", "&");
      return [set, url];
    },
  ));

test("URLSearchParams", () =>
  expectLikeNode(
    [
      ...samples(madeOf("a", "b", "=", "&", "+", "%20", "%", "%C3%A9", "%ff", "?", "~")),
      ...samples(fc.dictionary(madeOf("a", "é", "😀", "&"), anyText), 50),
      [
        ["a", 1],
        ["a", 2],
      ],
      [["a"]],
    ],
    (attempt, init) =>
      attempt(() => {
        const parameters = new URLSearchParams(init);
        const before = [[...parameters], parameters.size, parameters.getAll("a")];
        parameters.set("b", "é +");
        parameters.sort();
        return [before, String(parameters)];
      }),
  ));

test("TextEncoder", () =>
  expectLikeNode(samples(fc.tuple(anyText, fc.nat(12))), (_, [text, room]) => {
    const encoder = new TextEncoder();
    const target = new Uint8Array(room);
    return [[...encoder.encode(text)], encoder.encodeInto(text, target), [...target]];
  }));

const decodeInChunks = (attempt, [label, options, chunks]) =>
  attempt(() => {
    const decoder = new TextDecoder(label, options);
    const parts = chunks.map((chunk) => decoder.decode(new Uint8Array(chunk), { stream: true }));
    const whole = new TextDecoder(label, options).decode(new Uint8Array(chunks.flat()).buffer);
    return [decoder.encoding, parts.join("") + decoder.decode(), whole];
  });

test.each([
  ["utf-8", [[0x61], [0xc3, 0xa9], [0xe2, 0x82, 0xac], [0xf0, 0x9f, 0x98, 0x80], [0xe2], [0xff]]],
  [
    "utf-16le",
    [
      [0x61, 0],
      [0xac, 0x20],
      [0x3d, 0xd8, 0, 0xde],
      [0, 0xde],
    ],
  ],
])("TextDecoder reads %s, broken or not, however it is cut", (label, pieces) => {
  const mark = [...Buffer.from("\ufeff", label)];
  const inputs = samples(
    fc.tuple(
      fc.record({ fatal: fc.boolean(), ignoreBOM: fc.boolean() }),
      fc.constantFrom([], mark),
      fc.array(fc.constantFrom(...pieces), { maxLength: 5 }),
      fc.nat(8),
    ),
  ).map(([options, start, rest, cut]) => {
    const bytes = [start, ...rest].flat();
    return [label, options, [bytes.slice(0, cut), bytes.slice(cut)]];
  });
  return expectLikeNode(inputs, decodeInChunks);
});

test("TextDecoder knows the labels of other encodings", () =>
  expectLikeNode(
    [
      [" UTF8 ", {}, [[0x61]]],
      ["utf-16be", {}, [[0xfe, 0xff, 0x20], [0xac]]],
      ["latin1", {}, [[0xe9]]],
      ["cp1251", {}, [[0xc0, 0xff]]],
      ["sjis", {}, [[0x82], [0xa0]]],
      ["gb18030", {}, [[0xd6], [0xd0]]],
      ["euc-kr", {}, [[0xb0, 0xa1]]],
      ["big5", { fatal: true }, [[0xa4]]],
      ["replacement", {}, []],
      ["nonsense", {}, []],
    ],
    decodeInChunks,
  ));

test("atob and btoa", () =>
  expectLikeNode(
    [
      ...samples(madeOf("A", "z", "9", "+", "/", "QUJD", " ", "\n")),
      ...samples(anyText, 50),
    ].concat([
      "YQ==",
      "YR==",
      "YQ=",
      "YWI=",
      "Y Q = =",
      "YQ===",
      "=",
      "====",
      "Y=Q=",
      "-_-_",
      null,
      12,
    ]),
    (attempt, text) => [attempt(() => atob(text)), attempt(() => btoa(text))],
  ));

test("megabytes of text fit in the usual memory", () => {
  const run = startHost({
    "plugins/js/a.js": `
      const text = "aé€😀".repeat(400_000);
      const bytes = new TextEncoder().encode(text);
      const binary = "\\xff\\0a".repeat(1_400_000);
      console.log(bytes.length, new TextDecoder().decode(bytes) === text, atob(btoa(binary)) === binary);`,
  });
  expect([run.said(), run.errors()]).toEqual([["4000000 true true"], []]);
});
