// The section in plugins.ini, `check`, and the commands.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Secrets } from "../../src/base/secrets.ts";
import { parseConfig } from "../../src/folder/plugins-ini.ts";
import { launch, plugbus } from "../support/command.ts";
import { makeFolder } from "../support/folder.ts";
import { freePorts, hasToSkipNats } from "../support/nats.ts";
import { clusterOn, sharedServer } from "./cluster.ts";

const shared = sharedServer();
const section = (lines) => `[HOST.nats]\n${lines}\n`;

test.each([
  ["cluster = shop", "plugins.ini:1: [HOST.nats] needs the option servers"],
  [
    "servers = http://ann:hunter2@a",
    'plugins.ini:2: servers must be addresses such as nats://example.com:4222, with commas between them, not "http://***@a"',
  ],
  ["servers = nats://ann:hun,ter2@a:x", 'not "nats://***@a:x"'],
  ["servers = a\ncluster = my.shop", "plugins.ini:3: cluster must be up to 64 letters"],
  ["servers = a\njobs = a*b", "plugins.ini:3: jobs must be names with commas"],
  ["servers = a\nat_once = 0", "plugins.ini:3: at_once must be a whole number from 1"],
  ["servers = a\npassword = x", "has a password and no user"],
  ["servers = a\ntls_key = x", "needs tls_cert and tls_key together"],
])("the section %j is refused", (lines, message) => {
  expect(() => parseConfig(section(lines), () => undefined)).toThrow(message);
});

test("a name from the environment is no secret, unless a secret has the same text", () => {
  vi.stubEnv("NODE_NAME", "worker-7").stubEnv("NATS_TOKEN", "opensesame");
  onTestFinished(() => void vi.unstubAllEnvs());
  const shown = (name) => {
    const secrets = new Secrets();
    const lines = `servers = a\nname = ${name}\ntoken = \${env:NATS_TOKEN}`;
    return secrets.hide(parseConfig(section(lines), () => undefined, secrets).nats.name);
  };
  expect(shown("${env:NODE_NAME}")).toBe("worker-7");
  expect(shown("${env:NATS_TOKEN}")).toBe("${env:NATS_TOKEN}");
});

test("check reads the section and its files", async () => {
  const check = (lines) => plugbus(["check", makeFolder({ "plugins.ini": section(lines) })]).ended;
  const good = await check(
    "servers = nats://ann:hunter2@127.0.0.1:1\ncluster = shop\njobs = job.*",
  );
  expect(good.stdout).toContain("NATS: the cluster shop at nats://***@127.0.0.1:1");
  expect(good.status).toBe(0);
  const bad = await check("servers = 127.0.0.1:1\ntls_ca = none\nevents = tick\nfuncions = f");
  expect(bad.stdout).toMatch(/:5: unknown option "funcions".*"functions"\n/);
  expect(bad.stdout).toMatch(/tls_ca cannot be read.*\n.*"tick" is an event of the host/);
  expect(bad.stdout).toContain("3 problems");
  expect((await check("servers = ${env:NO_SUCH}")).stdout).toContain("NO_SUCH is not set");
});

test("a host without the section loads nothing of NATS", async () => {
  const loaded = async (ini) => {
    const running = launch({ "plugins.ini": ini }, { env: { NODE_DEBUG: "module,esm" } });
    return /@nats-io|[/\\]member/.test((await running.quit()).stderr);
  };
  const [port] = await freePorts(1);
  expect([await loaded(""), await loaded(section(`servers = 127.0.0.1:${port}`))]).toEqual([
    false,
    true,
  ]);
});

test("a trace shows what leaves the host", async () => {
  const [port] = await freePorts(1);
  const a = launch({ "plugins.ini": section(`servers = 127.0.0.1:${port}\nevents = order.*`) });
  a.type("trace order.*", "send order.new");
  await a.until(/order.new[^]*\bNATS\b(?! at)/);
});

test("nats counts what has yet to reach the server", async () => {
  const [port] = await freePorts(1);
  const a = launch({ "plugins.ini": section(`servers = 127.0.0.1:${port}\njobs = job.*`) });
  await a.until("is away");
  a.type("send job.mail", "nats");
  await a.until("0 events and 1 job have yet to reach NATS");
});

describe.skipIf(hasToSkipNats)("ctl", () => {
  test("shows hosts and jobs, and has failed ones tried again or discarded", async () => {
    const { cluster, join } = clusterOn(shared.server);
    const ini = section(
      `servers = ${shared.server.url}\ncluster = ${cluster}\nname = a\njobs = job.*\nbackoff = 1ms`,
    );
    const worker = `api.on("job.mail", function(_, to)
      if not api.has("mended") then error("no route to é" .. to) end
      api.info("mailed " .. to)
    end)`;
    const a = launch({ "plugins.ini": ini, "plugins/lua/w.lua": worker });
    const b = await join("b");
    b.host.provide("price.get", () => 1);
    const ctl = (...words) => plugbus(["ctl", "--folder", a.folder, ...words]).ended;
    const json = async (...words) => JSON.parse((await ctl("--json", ...words)).stdout);
    for (const to of ["ann", "bob", "cy"]) b.host.send("job.mail", to);
    await a.until("connected to NATS");
    expect((await ctl("send", "job.idle")).stdout).toBe("");
    await expect
      .poll(() => json("jobs"))
      .toMatchObject({ waiting: [{ name: "job.idle", count: 1 }], failedCount: 3 });
    expect(await json("nats")).toMatchObject({
      connected: true,
      hosts: [
        { name: "a", jobs: ["job.mail"], failed: 15 },
        { name: "b", functions: ["price.get"] },
      ],
    });
    expect((await ctl("jobs")).stdout).toMatch(
      /job.mail +"ann" +on a: w.lua: .*:2: no route to éann/,
    );

    const { failed } = await json("jobs");
    const idOf = (to) => String(failed.find(({ payload }) => payload === `"${to}"`).id);
    a.type("set mended yes");
    expect(await json("discard", idOf("bob"))).toBe(1);
    expect(await ctl("retry", idOf("bob"))).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("has the id"),
    });
    expect(await json("retry", "all")).toBe(2);
    await expect.poll(() => a.said().sort()).toEqual(["mailed ann", "mailed cy"]);
    expect(await json("jobs")).toMatchObject({ failed: [], failedCount: 0 });

    fs.appendFileSync(path.join(a.folder, "plugins.ini"), "events = x\n");
    await a.until("the change to [HOST.nats] takes effect when the host next starts");
    expect((await a.quit()).status).toBe(0);
  });
});
