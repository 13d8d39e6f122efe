// What a JS function returns is checked by the host, whatever the isolate makes of it.
import { expect, test } from "vitest";
import { plain, startHost } from "../../support/host.ts";

function resultOf(expression) {
  const run = startHost({
    "plugins/js/a.js": `import api from "api";\napi.provide("f", () => (${expression}));`,
  });
  return plain(run.host.functions.call("test", "f", []));
}

test.each([
  ['"=1"', "=1"],
  ['{ json: "1" }', { json: "1" }],
  ['{ toJSON: undefined, half: "\\ud800" }', { half: "\ufffd" }],
  ['new (class { toJSON() { return "text"; } })()', "text"],
  ["new (class { toJSON() { return [Uint8Array.of(1)]; } })()", [Uint8Array.of(1)]],
  ["new (class { toJSON() { return { at: new Date(0) }; } })()", { at: new Date(0).toJSON() }],
  ["new (class { n = 1; toJSON() { return this; } })()", { n: 1 }],
  ["[Uint8Array.of(1), new (class { toJSON(key) { return key; } })()]", [Uint8Array.of(1), "1"]],
])("%s arrives", (expression, value) => {
  expect(resultOf(expression)).toEqual(value);
});

test.each([
  ["new (class { toJSON() {} })()", "must be text or data"],
  ['new (class { toJSON() { return JSON.parse("[".repeat(65) + "]".repeat(65)); } })()', "nested"],
  ["Array(1e6).fill(Array(100).fill(0))", "over the limit of 16 MiB"],
  ["new (class { toJSON() { return { mean: 0 / 0 }; } })()", "the number NaN from a toJSON"],
  ["[new (class { toJSON() { return new Set([1]); } })()]", "a value of type Set from a toJSON"],
])("%s is refused", (expression, message) => {
  expect(() => resultOf(expression)).toThrow(message);
});

test("an argument whose toJSON gives nothing is refused in words", () => {
  const argument = 'api.send("x", new (class { toJSON() {} })())';
  expect(() => resultOf(argument)).toThrow("got an object whose toJSON gives no data");
});
