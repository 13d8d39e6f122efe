import { spawnSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import Database from "libsql";
import { describe, expect, onTestFinished, test } from "vitest";
import { Data, toValue } from "../../src/base/values.ts";
import { BIN, launch, runOnce } from "../support/command.ts";
import { makeFolder, write } from "../support/folder.ts";
import { startHost } from "../support/host.ts";

const DURABLE = { "plugins.ini": "[HOST]\nstore = state.db" };
const fixture = (name) => fs.readFileSync(path.join(import.meta.dirname, "../fixtures", name));
const VERSION_1 = fixture("store-v1.db");
const versionOf = (folder) => fs.readFileSync(path.join(folder, "state.db")).readUInt32BE(60);
const contents = ({ host: { store } }) =>
  Object.fromEntries(store.keys("").map((key) => [key, store.get(key)]));

/** A database file, changed by some SQL. */
function database(bytes, sql) {
  const file = path.join(makeFolder({ db: bytes }), "db");
  const connection = new Database(file);
  connection.exec(sql);
  connection.close();
  return fs.readFileSync(file);
}

const IN_VERSION_1 = {
  "": "empty key",
  empty: "",
  "größe 🌍": "before\0after",
  "looks like data": "[1]",
  data: new Data('{"list":[1,2.5,null,true],"map":{}}'),
  null: new Data("null"),
};
const BYTES = {
  bytes: toValue(Uint8Array.of(0, 255, 1)),
  inside: toValue({ text: "AP8B", list: [Uint8Array.of(0, 255, 1), new Uint8Array()] }),
};

test("a store of format version 1 opens whole", () => {
  expect(contents(startHost({ ...DURABLE, "state.db": VERSION_1 }))).toEqual(IN_VERSION_1);
});

test("a store of format version 2 opens whole", () => {
  const run = startHost({ ...DURABLE, "state.db": fixture("store-v2.db") });
  expect(contents(run)).toEqual({ ...IN_VERSION_1, ...BYTES });
  const privateOf = (name) => contents({ host: { store: run.host.store.privateTo(name) } });
  expect(privateOf("Acme")).toEqual({ ...IN_VERSION_1, ...BYTES });
  expect(privateOf("größe.lua")).toEqual({ empty: "its own" });
});

test("the first private key changes a store to version 2, and nothing before it", async () => {
  const folder = makeFolder({ ...DURABLE, "state.db": VERSION_1 });
  const versionAfter = async (change) => {
    const { host } = startHost({}, { folder });
    change(host.store.privateTo("a"));
    await host.close();
    return versionOf(folder);
  };
  expect(await versionAfter((keys) => [keys.delete("empty"), keys.clear()])).toBe(1);
  expect(await versionAfter((keys) => keys.set("empty", "mine"))).toBe(2);
  const run = startHost({}, { folder });
  expect([contents(run), run.host.store.privateTo("A").get("empty")]).toEqual([
    IN_VERSION_1,
    "mine",
  ]);
});

test("a store has version 1 until the first bytes are stored, and then loses nothing", async () => {
  const folder = makeFolder({ ...DURABLE, "state.db": VERSION_1 });
  const versionAfter = async (values, where = folder) => {
    const { host } = startHost({}, { folder: where });
    for (const [key, value] of values) host.store.set(key, value);
    await host.close();
    return versionOf(where);
  };
  expect(await versionAfter([["list", new Data("[]")]], makeFolder(DURABLE))).toBe(1);
  expect(await versionAfter([["empty", ""]])).toBe(1);
  const replaced = [
    ["null", BYTES.bytes],
    ["null", new Data("null")],
  ];
  expect(await versionAfter([...replaced, ...Object.entries(BYTES)])).toBe(2);
  expect(contents(startHost({}, { folder }))).toEqual({ ...IN_VERSION_1, ...BYTES });
});

test("writes and removals outlast the host, which leaves one file", async () => {
  const first = startHost({
    "plugins.ini": "[HOST]\nstore = data\\state.db",
    "plugins/lua/a.lua": `
      api.store("gone", "x") api.remove("gone")
      api.store("a\\0b", "1") api.store("a\\0c", "old") api.store("a\\0c", { 2 })
      api.on_unload(function() api.store("last", "word") end)`,
  });
  await first.host.close();
  expect(fs.readdirSync(path.join(first.folder, "data"))).toEqual(["state.db"]);
  fs.rmSync(path.join(first.folder, "plugins"), { recursive: true });
  expect(contents(startHost({}, { folder: first.folder }))).toEqual({
    "a\0b": "1",
    "a\0c": new Data("[2]"),
    last: "word",
  });
});

test("once store has returned, the value survives SIGKILL", async () => {
  const script =
    "import api, os\nfor n in range(500): api.store(f'k{n}', [n])\nos.kill(os.getpid(), 9)";
  const running = launch({ ...DURABLE, "plugins/python/a.py": script });
  expect((await running.ended).signal).toBe("SIGKILL");
  write(running.folder, {
    "plugins/python/a.py": "import api\nprint(len(api.keys()), api.load('k499'))",
  });
  expect((await runOnce({}, { folder: running.folder })).said()).toEqual(["500 [499]"]);
});

describe("the host does not start, and leaves the file as it was, if it", () => {
  test.each([
    [
      "is from a newer version",
      () => database(VERSION_1, "PRAGMA user_version = 3"),
      "format version 3, from a newer",
    ],
    [
      "is another database",
      () => database("", "CREATE TABLE notes (text)"),
      "a database, but not a plugbus store",
    ],
    ["is no database", () => Buffer.from("my shopping list"), "it is not a plugbus store"],
    [
      "is damaged",
      () => Buffer.concat([VERSION_1.subarray(0, 100), Buffer.alloc(VERSION_1.length - 100, 7)]),
      "malformed",
    ],
  ])("%s", async (_, make, message) => {
    const bytes = make();
    const running = launch({ ...DURABLE, "state.db": bytes });
    const { status, stderr } = await running.ended;
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(`the store state.db cannot be opened: .*${message}`),
    ]);
    expect(fs.readFileSync(path.join(running.folder, "state.db")).equals(bytes)).toBe(true);
    expect(fs.readdirSync(running.folder).sort()).toEqual(["plugins.ini", "state.db"]);
  });

  test("is in use, by this process or another", async () => {
    const first = startHost(DURABLE);
    const { folder } = first;
    expect(() => startHost({}, { folder })).toThrow("another host is using it");
    expect(await launch({}, { folder }).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("another host"),
    });
    first.host.store.set("k", "v");
    await first.host.close();
    expect((await runOnce({}, { folder, lines: ["get k"] })).said("host")).toContain("k = v");
  });
});

test.each([
  ['"x".repeat(1e6)', '"works"', "works", 1],
  ["new Uint8Array(1e6)", '"works"', "works", 1],
  ["new Uint8Array(1e6)", "Uint8Array.of(0, 255, 1)", BYTES.bytes, 2],
])("a failed write of %s is an error, and changes nothing", async (large, next, after, version) => {
  const script = `
    api.store("k", "small");
    try { api.store("k", ${large}); } catch (error) { console.log(error.message); }
    console.log(api.load("k"));
    api.store("after", ${next});`;
  const folder = makeFolder({ ...DURABLE, "plugins/js/a.js": script });
  const limited = [
    "-c",
    'ulimit -f 400 && exec "$@"',
    "sh",
    process.execPath,
    BIN,
    "run",
    folder,
    "--for",
    "0",
  ];
  const { stdout } = spawnSync("sh", limited, { encoding: "utf8" });
  expect(stdout).toMatch(/the store state.db cannot be written, and is as it was.*\n.*: small\n/);
  fs.rmSync(path.join(folder, "plugins"), { recursive: true });
  expect(versionOf(folder)).toBe(version);
  expect(contents(startHost({}, { folder }))).toEqual({ k: "small", after });
});

describe.runIf(process.platform === "linux")("the store's lock", () => {
  test("outlasts a plugin that copies the file, against a host and against SQLite", async () => {
    const first = startHost({
      ...DURABLE,
      "plugins/python/backup.py": `
import os, shutil
folder = os.path.join(os.path.dirname(__file__), "../..")
shutil.copy(os.path.join(folder, "state.db"), os.path.join(folder, "copy.db"))`,
    });
    const { folder } = first;
    expect(await launch({}, { folder }).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("another host"),
    });
    const read = 'import sqlite3; sqlite3.connect("state.db", 0).execute("SELECT * FROM store")';
    const { stderr } = spawnSync("python3", ["-c", read], { cwd: folder, encoding: "utf8" });
    expect([first.errors(), stderr]).toEqual([[], expect.stringContaining("database is locked")]);
  });

  test("goes with a killed host, though a child that it forked lives on", async () => {
    const killed = launch({
      ...DURABLE,
      "plugins/python/forks.py":
        "import os, time\nchild = os.fork()\nif child == 0: time.sleep(60); os._exit(0)\nprint(child)",
    });
    await killed.until("ready");
    onTestFinished(() => void process.kill(Number(killed.said()[0]), "SIGKILL"));
    killed.child.kill("SIGKILL");
    await once(killed.child, "exit");
    fs.rmSync(path.join(killed.folder, "plugins"), { recursive: true });
    expect(contents(startHost({}, { folder: killed.folder }))).toEqual({});
  });
});
