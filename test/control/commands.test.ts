import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { write } from "../support/folder.ts";
import { plain, startHost } from "../support/host.ts";
import { controlled } from "./support.ts";

const SHOP = {
  "plugins/lua/shop.lua": `api.manifest("Shop", "2")
    api.provide("slow", api.async(function(n) api.sleep(5) return { n, api.caller() } end))
    api.provide("fail", function() error("boom") end)
    api.hook("price", function(cents, more) return cents + (more or 1) end)
    api.on("order", function(_, data) api.store("last", data) api.stop() end)`,
};

test("list and stats give a program each plugin's state, permissions and last error", async () => {
  const { ctl } = await controlled({
    ...SHOP,
    "plugins.ini": "[guest]\ntrusted = false\nisolation = none\nhears = order\nnet = a.example:81",
    "plugins/lua/guest.lua": "",
    "plugins/lua/bad.lua": "x = = 1",
  });
  await expect(ctl("call", "fail")).rejects.toThrow(/^cannot call: "fail" of shop.lua failed/);
  expect((await ctl("list")).value).toMatchObject([
    {
      name: "bad.lua",
      language: "lua",
      state: "failed",
      failure: expect.stringContaining("bad.lua:1"),
    },
    {
      permissions: {
        trusted: false,
        hears: ["order"],
        sends: [],
        net: ["a.example:81"],
        storage: "private",
      },
    },
    { state: "running", manifest: { name: "Shop" }, permissions: { trusted: true, calls: ["*"] } },
  ]);
  const shop = (await ctl("stats")).value.find(({ name }) => name === "shop.lua");
  expect(shop).toMatchObject({ calls: 1, errors: 1, lastError: "plugins/lua/shop.lua:3: boom" });
});

test("events, calls and hooks take and give data, and a call is waited for", async () => {
  const run = await controlled(SHOP);
  expect((await run.ctl("send-data", "order", '{"a": [1, "b c"]}')).value).toEqual({
    heard: true,
    stopped: true,
  });
  expect(await run.ctl("get", "last")).toEqual({
    lines: ['last = {"a":[1,"b c"]}'],
    value: { a: [1, "b c"] },
  });
  expect((await run.ctl("filter", "price", "100", "5")).value).toBe(105);
  expect((await run.ctl("collect price 7")).value).toEqual([{ plugin: "shop.lua", value: 8 }]);
  const slow = run.ctl("call", "slow", "1");
  await expect.poll(() => run.clock.alarms.size).toBe(1);
  run.clock.advance(5);
  expect((await slow).value).toEqual([1, "console"]);
});

test.each([
  [["jobs"], "jobs needs a host with a [HOST.nats] section"],
  [["lst"], '"lst" is no command; the nearest is "list"'],
  [["filter", "price"], "usage: filter HOOK JSON"],
  [["send-data", "order", "1", "2"], "it takes one JSON value"],
  [["send-data", "order", "{oops}"], "{oops} is not JSON"],
  [["send", "", "x"], "the event name is empty"],
  [["set", "k".repeat(2000), "v"], "over the limit of 1 KiB"],
  [["unload", "nobody"], '"nobody" was not found'],
  [["trace", "a*b"], "trace takes one event"],
  [["keys", "--plugin", "shop"], "has storage = shared"],
])("%j fails with the reason", async (words, reason) => {
  await expect((await controlled(SHOP)).ctl(...words)).rejects.toThrow(reason);
});

test("load and reload fail with the plugin's error, though an old version runs on", async () => {
  const run = await controlled(SHOP);
  expect((await run.ctl("reload", "shop")).lines).toEqual(["shop.lua is reloaded"]);
  write(run.folder, { "plugins/lua/shop.lua": "\nerror('no')" });
  await expect(run.ctl("reload", "shop")).rejects.toThrow(/shop.lua:2: no; its last good version/);
  expect((await run.ctl("unload", "shop")).value.state).toBe("unloaded");
  await expect(run.ctl("load", "shop")).rejects.toThrow(
    /^cannot load: shop.lua: .*shop.lua:2: no$/,
  );
});

test("words stay whole, for shared and private keys", async () => {
  const { ctl } = await controlled({
    "plugins.ini": "[PLUGINS]\nMy Own = a.lua\n[My Own]\nstorage = private",
    "plugins/lua/a.lua": "",
  });
  await ctl("set", "a key ", " two  words");
  await ctl("set", "--plugin", "My Own", "a key ", "");
  expect((await ctl("keys", "a ")).value).toEqual(["a key "]);
  expect((await ctl("get", "a key ")).value).toBe(" two  words");
  expect((await ctl("remove", "a key ")).value).toBe(true);
  expect([
    (await ctl("keys")).value,
    (await ctl("get", "--plugin=My Own", "a key ")).value,
  ]).toEqual([[], ""]);
});

test("no answer shows a secret", async () => {
  vi.stubEnv("CONTROL_TOKEN", 'very "secret" text');
  onTestFinished(() => vi.unstubAllEnvs());
  const run = await controlled({
    "plugins.ini": "[a.config]\ntoken = ${env:CONTROL_TOKEN}",
    "plugins/lua/a.lua": `local token = api.config("token")
      api.store("k", { [token] = { token } }) api.on("x", function() api.info(token) error(token) end)`,
  });
  const followed = await Promise.all([run.follow("trace", "x"), run.follow("logs")]);
  await run.ctl("send", "x", 'very "secret" text');
  const shown = [
    await run.ctl("get", "k"),
    await run.ctl("stats"),
    ...followed.map(({ read }) => read()),
  ];
  await expect.poll(() => shown.slice(2).map((items) => items.length)).toEqual([1, 2]);
  for (const each of shown) {
    expect(JSON.stringify(each)).toContain("${env:CONTROL_TOKEN}");
    expect(JSON.stringify(each)).not.toContain("secret");
  }
});

test.each(["store = state.db", ""])(
  "a backup has all keys, and a host opens it (%j)",
  async (option) => {
    const run = await controlled({
      "plugins.ini": `[HOST]\n${option}\n[a]\nstorage = private`,
      "plugins/lua/a.lua": 'api.store("own", { api.bytes("\\0\\255") })',
    });
    const file = path.join(run.folder, "my backup.db");
    await run.ctl("backup", file);
    await run.ctl("set", "shared", "größe");
    expect((await run.ctl("backup", file)).value).toEqual({ file, keys: 2 });
    expect(fs.statSync(file).mode & 0o077).toBe(0);
    const { store } = startHost({
      "plugins.ini": "[HOST]\nstore = b.db",
      "b.db": fs.readFileSync(file),
    }).host;
    expect([store.get("shared"), plain(store.privateTo("a.lua").get("own"))]).toEqual([
      "größe",
      [Uint8Array.of(0, 255)],
    ]);
  },
);

test.each([
  ["state.db", /store of a host that runs/],
  ["plugins.ini", /not a plugbus store/],
  ["plugins", /it is a folder/],
  ["absent/b.db", /no such folder/],
])("a backup to %s is refused, and changes nothing", async (name, reason) => {
  const run = await controlled({ ...SHOP, "plugins.ini": "[HOST]\nstore = state.db" });
  await run.ctl("set", "k", "v");
  const before = fs.readdirSync(run.folder);
  await expect(run.ctl("backup", path.join(run.folder, name))).rejects.toThrow(reason);
  expect(fs.readdirSync(run.folder)).toEqual(before);
});

test("a backup that is restored beside the log of a killed host is refused", async () => {
  const run = await controlled({ "plugins.ini": "[HOST]\nstore = state.db" });
  await run.ctl("backup", path.join(run.folder, "b.db"));
  await run.ctl("set", "k", "later");
  const bytesOf = (name) => fs.readFileSync(path.join(run.folder, name));
  const restored = {
    "plugins.ini": bytesOf("plugins.ini"),
    "state.db": bytesOf("b.db"),
    "state.db-wal": bytesOf("state.db-wal"),
  };
  expect(() => startHost(restored)).toThrow("state.db-wal beside it is left from another copy");
});
