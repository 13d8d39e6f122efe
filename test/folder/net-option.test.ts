import { expect, test } from "vitest";
import { createHost } from "../../src/embed/index.ts";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { makeFolder } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const read = (list) => parseConfig(`[HOST]\nnet = ${list}`, expect.unreachable).host.net;

test.each([
  ["API.Example.com.", "api.example.com", undefined],
  ["*.Bücher.example:443", "*.xn--bcher-kva.example", 443],
  ["127.0.0.1:8080;why", "127.0.0.1", 8080],
  ["[0:0::1]:80,", "[::1]", 80],
  ["my_service", "my_service", undefined],
  ["*:443", "*", 443],
])("net = %s", (entry, host, port) => {
  expect(read(entry)).toEqual([{ host, port }]);
});

test.each([
  ["https://example.com", "has a scheme"],
  ["example.com/v1", "has a path"],
  ["me@example.com", "has a user name"],
  ["10.0.0.0/8", "is a range"],
  ["a.example b.example", "has a space"],
  ["example.com:0", "has a port that"],
  ["example.com:65536", "has a port that"],
  ["example.com:", "has a port that"],
  ["api.*.com", "has a * that"],
  ["*example.com", "has a * that"],
  ["::1", "is an IPv6 address, which goes in brackets"],
  ["[::g]", "is no IPv6 address"],
  ["010.0.0.1", "is no address of four"],
  ["8080", "is no address of four"],
  ["1.2.3.256", "is no address of four"],
  [".example.com", "is no host name"],
  ["true", "is no host;"],
])("the entry %s is an error", (entry, why) => {
  expect(() => read(`good.example, ${entry}`)).toThrow(/^plugins.ini:2: net must be/);
  expect(() => read(`good.example, ${entry}`)).toThrow(`the entry "${entry}" ${why}`);
});

test("a plugin's list replaces the host's, and only another list reloads it", () => {
  const ini = (list) =>
    `[HOST]\nnet = h.example\n[own]\nnet = ${list}\n[off]\nnet =\n[py]\nnet = *\nenabled = no`;
  const run = startHost({
    "plugins.ini": ini("a.example, b.example"),
    "plugins/lua/own.lua": 'api.info("up")',
    "plugins/lua/off.lua": "",
    "plugins/lua/plain.lua": "",
    "plugins/python/py.py": "",
  });
  const hosts = (name) => run.host.roster.find(name).entry.options.net.map(({ host }) => host);
  expect(["own", "off", "plain"].map(hosts)).toEqual([
    ["a.example", "b.example"],
    [],
    ["h.example"],
  ]);
  expect(run.warnings()).toEqual([
    "plugins.ini:7: net is for Lua and JS plugins, and is ignored in [py]",
  ]);
  run.edit({ "plugins.ini": ini("B.example, a.example") });
  expect(run.said()).toEqual(["up"]);
  run.edit({ "plugins.ini": ini("b.example") });
  expect(run.said()).toEqual(["up", "up"]);
});

test("a program may give a list", () => {
  const settings = { net: ["a.example", "b.example/x"] };
  expect(() => createHost({ folder: makeFolder(), settings })).toThrow(
    /^settings: .* the entry "b.example\/x" has a path/,
  );
});
