import { once } from "node:events";
import fs from "node:fs";
import { connect } from "node:net";
import path from "node:path";
import { expect, test } from "vitest";
import { addressesOf } from "../../src/control/address.ts";
import { ask, NoHost } from "../../src/control/client.ts";
import { launch, plugbus } from "../support/command.ts";
import { embed } from "../support/embed.ts";
import { makeFolder } from "../support/folder.ts";
import { controlled } from "./support.ts";

const FILES = { "plugins/lua/a.lua": 'api.provide("echo", function(text) return text end)' };
const ctl = (cwd, ...words) => plugbus(["ctl", ...words], { cwd }).ended;
const answerIn = async (folder, ...words) => (await ask(folder, words).next()).value.value;

test("ctl prints the answer, and its status says how it went", async () => {
  const running = launch(FILES);
  const { folder } = running;
  await running.until("ready");
  expect(fs.statSync(path.join(folder, ".plugbus.sock")).mode & 0o777).toBe(0o600);
  const logs = plugbus(["ctl", "--folder", folder, "--json", "logs"]);
  const [list, echo, wrong] = await Promise.all([
    ctl(path.join(folder, "plugins/lua"), "list", "--json"),
    ctl(folder, "call", "echo", '"\\u001b[2J-1"'),
    ctl(folder, "call", "absent", "-1"),
    once(logs.child.stdout, "data"),
  ]);
  expect(JSON.parse(list.stdout)).toMatchObject([
    { name: "a.lua", language: "lua", state: "running" },
  ]);
  expect([echo.status, echo.stdout]).toEqual([0, "\\x1b[2J-1\n"]);
  expect(wrong).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining('provides "absent"'),
  });

  expect((await ctl(folder, "quit")).status).toBe(0);
  expect([(await running.ended).status, fs.readdirSync(folder)]).toEqual([0, ["plugins"]]);
  expect(await logs.ended).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('"ready: 1 plugin'),
  });
  expect(await ctl(folder, "list")).toMatchObject({
    status: 2,
    stderr: `plugbus: no host runs in ${folder}\n`,
  });
});

test("--folder may come last in either form, and is text after --", async () => {
  const running = launch(FILES);
  const { folder } = running;
  await running.until("ready");
  const elsewhere = makeFolder({});
  await ctl(folder, "set", "key", "--", "--folder=here");
  const answers = await Promise.all([
    ctl(elsewhere, "get", "key", "--folder", folder, "--json"),
    ctl(elsewhere, "get", "key", `--folder=${folder}`, "--json"),
    ctl(elsewhere, "get", "key", "--json", `--folder=${folder}`),
  ]);
  expect(answers.map(({ stdout }) => stdout)).toEqual(Array(3).fill('"--folder=here"\n'));
});

test("a second host leaves the socket alone, and that of a killed one is taken over", async () => {
  const first = launch(FILES);
  const { folder } = first;
  first.type("set who first", "get who");
  await first.until("who = first");
  const second = await launch({}, { folder }).quit();
  expect(second.warnings()).toEqual([expect.stringContaining("another host runs in this folder")]);
  expect(await answerIn(folder, "get", "who")).toBe("first");

  first.child.kill("SIGKILL");
  await first.ended;
  await expect(answerIn(folder, "list")).rejects.toThrow(NoHost);
  await launch({}, { folder }).until("ready");
  expect(await answerIn(folder, "get", "who")).toBe(null);
});

test("a folder whose path is too long for a socket is reached all the same, by a link too", async () => {
  const top = makeFolder({ [`${"long/".repeat(30)}plugins.ini`]: "" });
  fs.symlinkSync(path.join(top, "long/".repeat(30)), path.join(top, "link"));
  const running = launch({}, { folder: path.join(top, "link") });
  await running.until("ready");
  expect(await answerIn(path.join(top, "long/".repeat(30)), "list")).toEqual([]);
  await running.quit();
  expect(addressesOf(running.folder).filter(fs.existsSync)).toEqual([]);
});

test("there is none with --no-control, nor in a program unless it asks", async () => {
  const running = launch(FILES, { args: ["--no-control"] });
  await running.until("ready");
  const [silent, asking] = [embed(FILES), embed(FILES, { control: true })];
  await expect.poll(() => answerIn(asking.folder, "call", "echo", "1")).toBe(1);
  await expect(answerIn(asking.folder, "quit")).rejects.toThrow("part of a program");
  await asking.host.close();
  for (const { folder } of [running, silent, asking]) {
    expect(fs.readdirSync(folder)).toEqual(["plugins"]);
  }
});

test.each(["nonsense", "null", '{"words":[1],"cwd":""}', '{"words":[],"cwd":""}'])(
  "a client that says %s gets an error, and the host goes on",
  async (line) => {
    const run = await controlled(FILES);
    const socket = connect(addressesOf(run.folder)[0]);
    socket.write(`${line}\n`);
    const [answer] = await once(socket, "data");
    expect(JSON.parse(answer)).toEqual({
      end: true,
      error: expect.stringMatching(/no request|no command/),
    });
    expect((await run.ctl("call", "echo", "2")).value).toBe(2);
  },
);

test("the console has the same commands", async () => {
  const running = launch({ "plugins/lua/a.lua": 'api.hook("h", function(n) return n + 1 end)' });
  running.type("set k v", "keys", "filter h 1", "collect h 2", "remove k", "send-data e {}");
  expect((await running.quit()).said("host").slice(1)).toEqual([
    ...["k", "2", '[{"plugin":"a.lua","value":3}]', "k is removed", 'nothing listens to "e"'],
  ]);
});

test("the command of a client that has left before its turn is not run", async () => {
  const running = launch(FILES);
  await running.until("ready");
  running.child.kill("SIGSTOP");
  const socket = connect(addressesOf(running.folder)[0]);
  await new Promise((resolve) => socket.write('{"words":["set","late","1"],"cwd":""}\n', resolve));
  await once(socket.destroy(), "close");
  running.child.kill("SIGCONT");
  expect((await ctl(running.folder, "set", "--", "flag", "--json")).status).toBe(0);
  expect([
    await answerIn(running.folder, "keys"),
    await answerIn(running.folder, "get", "flag"),
  ]).toEqual([["flag"], "--json"]);
});
