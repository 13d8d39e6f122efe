// Packages through the real npm, into a real host.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { PLATFORM } from "../../src/folder/package-main.ts";
import { packagesOf } from "../../src/packages/index.ts";
import { launch, plugbus } from "../support/command.ts";
import { compile, LIBRARY, makeFolder, write } from "../support/folder.ts";
import { hasJava } from "../support/java.ts";
import { cPlugin } from "../support/native.ts";
import {
  answering,
  breakOff,
  expectRefusal,
  luaPackage,
  packageOf,
  read,
  snapshot,
  startRegistry,
} from "./support.ts";

const { url, routes, pack, publish } = await startRegistry();
const INI = "; mine\n[PLUGINS]\n";
const tool = (cwd, ...args) => plugbus(args, { cwd }).ended;

test("a running host follows add, update and remove, and leaves the others alone", async () => {
  const greeter = (version, options) =>
    luaPackage("Greeter", { options }, { version, dependencies: { base: "^1.0.0" } });
  publish(luaPackage("Base"));
  publish(greeter("1.0.0", {}));
  publish(packageOf("shout", undefined, { "index.js": "exports.shout = (s) => s.toUpperCase();" }));
  const code =
    'import api from "api"; import { shout } from "shout"; api.info(shout("ts" as string));';
  const field = { name: "Loud", main: "src/main.ts", options: { trusted: false } };
  const loud = pack(
    packageOf("@a/noisy", field, { "src/main.ts": code }, { dependencies: { shout: "1" } }),
  );
  publish(packageOf("own"));
  const running = launch({
    "plugins.ini": INI,
    "plugins/package.json": '{"dependencies":{"own":"1"}}',
  });
  const packages = packagesOf(running.folder);
  await running.until("ready");

  await packages.add(loud, answering());
  await running.until("TS");
  const withLoud = read(running.folder, "plugins.ini");
  const dialogue = answering();
  await packages.add("greeter", dialogue);
  expect(dialogue.offers.map(({ plugin }) => plugin)).toEqual(["Base", "Greeter"]);
  await running.until(/Base 1.0.0 runs[^]*Greeter 1.0.0 runs/);

  publish(greeter("1.1.0", {}));
  publish(greeter("2.0.0", { net: "*" }));
  expect(await packages.update("greeter", answering(false))).toBe(
    "updated Greeter (greeter 1.1.0), from 1.0.0\n" +
      "greeter 2.0.0 is outside ^1.0.0; to take it: plugbus add greeter@latest",
  );
  await running.until("Greeter 1.1.0 runs");

  await packages.remove("Greeter", dialogue);
  await running.until("Base is unloaded");
  expect(read(running.folder, "plugins.ini")).toBe(withLoud);
  expect(packages.installed()).toEqual([{ plugin: "Loud", package: "@a/noisy", version: "1.0.0" }]);
  expect(JSON.parse(read(running.folder, "plugins/package-lock.json")).name).toBe("plugins");
  expect(read(running.folder, "plugins/node_modules/own/package.json")).toContain("own");
  const { stdout } = await running.quit();
  expect([stdout.match(/"TS"|Base 1.0.0 runs/g).length, stdout.match(/ERROR|WARN/)]).toEqual([
    2,
    null,
  ]);
});

test("install brings the locked native and Java plugins to a running copy, with the folder's token", async () => {
  const main = { "aix-ppc": "aix/n.so", [PLATFORM]: `here/n${LIBRARY}` };
  const library = compile({ "n.c": cPlugin({ init: 'plugin_info("native runs");' }) });
  const java = 'class Cup { public static void start(plugbus.Api api) { api.info("java runs"); } }';
  publish(packageOf("cup", { name: "Cup", main: "Cup.java" }, { "Cup.java": java }));
  const native = (version) =>
    packageOf(
      "@private/n",
      { name: "N", main },
      { [main[PLATFORM]]: library },
      { version, dependencies: hasJava ? { cup: "1" } : {} },
    );
  publish(native("1.0.0"));
  const npmrc = `${url.replace("http:", "")}/:_authToken=sesame`;
  const folder = makeFolder({ "plugins.ini": INI, ".npmrc": npmrc });
  expect(await tool(folder, "add", "@private/n", "--yes")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining(
      "N, a native plugin from @private/n 1.0.0\n  - It is trusted code",
    ),
    stderr: expect.stringContaining("fetching @private/n with npm\n"),
  });
  expect(read(folder, "plugins.ini")).toContain("N = node_modules/@private/n\n");

  publish(native("1.0.1"));
  const kept = ["plugins.ini", ".npmrc", "plugins/package.json", "plugins/package-lock.json"];
  const running = launch(Object.fromEntries(kept.map((name) => [name, read(folder, name)])));
  await running.until("is not installed; run: plugbus install");
  expect(await packagesOf(running.folder).install(answering(false))).toContain("@private/n 1.0.0");
  await running.until(hasJava ? /java runs[^]*native runs/ : "native runs");
  for (const name of kept) expect(read(running.folder, name)).toBe(read(folder, name));
});

test("a git URL runs no script, and its update asks again for more", async () => {
  const repository = makeFolder();
  const trace = path.join(makeFolder(), "ran");
  const script = `node -e "fs.writeFileSync(process.argv[1], '')" "${trace}"`;
  const scripts = { prepare: script, preinstall: script, postinstall: script };
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=A", "-c", "user.email=a@example.org", ...args], {
      cwd: repository,
      stdio: "pipe",
    });
  const commit = (options) => {
    // A second npm inside the clone would fail for this one.
    write(
      repository,
      luaPackage("Git", { options }, { scripts, devDependencies: { absent: "1" } }),
    );
    git("add", ".");
    git("commit", "--no-gpg-sign", "-m", "A version");
  };
  git("init");
  commit({});
  const folder = makeFolder({ "plugins.ini": INI });
  const packages = packagesOf(folder);
  await packages.add(`git+${pathToFileURL(repository)}`, answering());
  commit({ net: "api.example.com" });
  const dialogue = answering(false);
  await expectRefusal(folder, () => packages.update(undefined, dialogue), "not agreed to");
  expect(dialogue.offers[0].asks).toContain(
    "It may reach these hosts over the network: api.example.com",
  );
  expect(fs.existsSync(trace)).toBe(false);
});

test("a new package is linked, reloads on an edit, and outlasts its removal", async () => {
  const running = launch({ "plugins.ini": INI });
  const { folder } = running;
  await tool(folder, "new", "lua", "Hello", "--package");
  expect((await tool(folder, "add", "plugbus-hello", "-y")).status).toBe(0);
  await running.until("Hello has started");
  write(folder, { "plugbus-hello/init.lua": 'require("api").info("edited")' });
  await running.until("edited");
  expect((await tool(folder, "remove", "plugbus-hello")).status).toBe(0);
  await running.until("Hello is unloaded");
  expect(read(folder, "plugins.ini")).toBe(INI);
  expect(read(folder, "plugbus-hello/init.lua")).toContain("edited");
});

test("a new native package is built to where its main says", async () => {
  const cwd = makeFolder();
  expect((await tool(cwd, "new", "c", "fast", "--package")).status).toBe(0);
  const { main } = JSON.parse(read(cwd, "plugbus-fast/package.json")).plugbus;
  expect(fs.existsSync(path.join(cwd, "plugbus-fast", main[PLATFORM]))).toBe(true);
  expect(fs.readdirSync(cwd)).toEqual(["plugbus-fast"]);
});

test("a package that is no plugin, a broken download and a flag each change nothing", async () => {
  const folder = makeFolder({ "plugins.ini": INI });
  const add = (spec) => () => packagesOf(folder).add(spec, answering());
  await expectRefusal(
    folder,
    add(pack(packageOf("plain"))),
    'plain: it is no plugin, as its package.json has no "plugbus" field',
  );
  routes.set(publish(luaPackage("Cut")), breakOff);
  await expectRefusal(folder, add("cut"), /npm install failed:[^]*(ECONNRESET|aborted)/);
  await expectRefusal(folder, add("--global"), '"--global" is no package');
});

test("without a terminal, add shows what is asked for and needs --yes", async () => {
  const folder = makeFolder({ "plugins.ini": INI });
  const tarball = pack(luaPackage("Odd", { options: { manage: true } }));
  expect(await tool(folder, "add", tarball)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("It may load and unload other plugins."),
    stderr: expect.stringContaining("add --yes\nnothing was changed"),
  });
  expect(snapshot(folder)).toEqual({ "plugins.ini": INI });
});

test.each(["SIGINT", "SIGKILL"])(
  "%s in a download ends npm, and leaves nothing",
  async (signal) => {
    const folder = makeFolder({ "plugins.ini": INI });
    const place = publish(luaPackage("Slow"));
    const request = new Promise((resolve) => routes.set(place, resolve));
    const { child, ended } = plugbus(["add", "slow", "--yes"], { cwd: folder });
    const response = await request;
    child.kill(signal);
    expect((await ended).status).toBe(signal === "SIGINT" ? 130 : null);
    await expect.poll(() => response.destroyed).toBe(true);
    await expect.poll(() => fs.readdirSync(folder)).toEqual(["plugins.ini"]);
    expect(read(folder, "plugins.ini")).toBe(INI);
  },
);

test("a linked folder or a tarball that has gone holds up no other plugin", async () => {
  const [linked, tarball] = [makeFolder(luaPackage("Linked")), pack(luaPackage("Packed"))];
  const packages = packagesOf(makeFolder({ "plugins.ini": INI }));
  for (const spec of [linked, tarball]) await packages.add(spec, answering());
  for (const spec of [linked, tarball]) fs.rmSync(spec, { recursive: true });
  expect(await packages.update("Packed", answering(false))).toMatch(
    /packed was left out[^]*linked is a link to a folder that is gone/,
  );
  expect(packages.installed()).toHaveLength(2);
});
