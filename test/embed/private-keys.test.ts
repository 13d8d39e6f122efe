import { expect, test } from "vitest";
import { runOnce } from "../support/command.ts";
import { embed } from "../support/embed.ts";

const LUA = `for _, name in ipairs({ "store", "load", "remove", "keys" }) do
  api.provide(api.config("as") .. "." .. name, function(...) return api[name](...) end) end`;
const JS = `for (const name of ["store", "load", "remove", "keys"])
  api.provide(api.config("as") + "." + name, (...args) => api[name](...args));`;
const FILES = { "plugins/a.lua": LUA, "plugins/a.js": JS };
const own = (as, file, more = {}) => ({ file, storage: "private", config: { as }, ...more });
const settings = { store: "state.db" };

test("private keys are seen by their plugin and the program, and outlast the host", async () => {
  const plugins = { A: own("a", "a.lua"), B: own("b", "a.js") };
  const { host, folder } = embed(FILES, { settings, plugins });
  host.store("shared", 1);
  host.call("a.store", "k", "of a");
  host.call("b.store", "k", Uint8Array.of(1));
  host.storeOf("later").store("n", { x: 1 });
  expect([host.keys(), host.call("a.keys"), host.call("a.load", "shared")]).toEqual([
    ["shared"],
    ["k"],
    null,
  ]);
  expect(host.call("b.remove", "shared")).toBe(false);
  await host.close();
  expect(() => host.storeOf("a").remove("k")).toThrow("closed");

  const next = embed({}, { folder, settings, plugins: { a: own("a", "a.lua") } }).host;
  expect(next.call("a.load", "k")).toBe("of a");
  expect(next.storeOf("b").load("k")).toEqual(Uint8Array.of(1));
  expect(next.storeOf("LATER").load("n")).toEqual({ x: 1 });
});

test.each([
  ["a.lua", { engine: "fengari" }],
  ["a.lua", { engine: "wasmoon" }],
  ["a.js", {}],
])(
  "%s %o, over its limit with earlier keys, can load and remove but not store",
  async (file, more) => {
    const first = embed(FILES, { settings });
    const value = "x".repeat(200_000);
    for (let key = 0; key < 60; key++) first.host.storeOf("a").store(`${key}`, value);
    await first.host.close();

    const plugins = { a: own("a", file, { memory: 8, ...more }) };
    const { host, clock } = embed({}, { folder: first.folder, settings, plugins });
    expect(await host.callAsync("a.load", "0")).toBe(value);
    expect(() => host.call("a.store", "more", "x")).toThrow("out of memory");
    clock.advance(250);
    for (let key = 0; key < 55; key++) expect(host.call("a.remove", `${key}`)).toBe(true);
    expect(host.call("a.store", "more", "x")).toBe(true);
  },
);

test("the console reaches private keys by the plugin's name", async () => {
  const { records } = await runOnce(
    { "plugins.ini": "[HOST]\nstorage = private", "plugins/lua/a.lua": 'api.store("k", "mine")' },
    {
      lines: [
        "get k",
        "get --plugin a k",
        'set --plugin "A.lua" k new one',
        "get --plugin a k",
        "get --plugin b k",
      ],
    },
  );
  expect(records.map(({ message }) => message).join("\n")).toMatch(
    /k is not set\nk = mine\nk = new one\ncannot get: "b" was not found/,
  );
});

test("also as --plugin=NAME, and not for a plugin that runs with the shared keys", async () => {
  const { said } = await runOnce(
    { "plugins.ini": "[a]\nstorage = private", "plugins/lua/a.lua": "", "plugins/lua/b.lua": "" },
    {
      lines: [
        "set --plugin=a k 3",
        "get --plugin a k",
        'get --plugin="a.lua" k',
        "set --plugin b k 3",
        "get --plugin=b k",
      ],
    },
  );
  expect(said("host").slice(-4)).toEqual([
    "k = 3",
    "k = 3",
    expect.stringContaining("cannot set: b.lua has storage = shared"),
    expect.stringContaining("cannot get: b.lua has storage = shared"),
  ]);
});
