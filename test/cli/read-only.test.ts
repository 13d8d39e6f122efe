// The command works where it can write neither to its own folder nor to the user's cache.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeFolder, ROOT, write } from "../support/folder.ts";
import { hasJava } from "../support/java.ts";

/** Permissions do not hold root back, so it runs the command as nobody. */
const USER = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : {};
const LANGUAGES = ["lua", "js", "ts", "python", "c", ...(hasJava ? ["java"] : [])];
const canReachPackages =
  process.platform !== "win32" &&
  spawnSync(process.execPath, ["-e", "fs.readdirSync(process.argv[1])", `${ROOT}/node_modules`], {
    ...USER,
    cwd: "/",
  }).status === 0;

function makeReadOnly(folder) {
  execFileSync("chmod", ["-R", "a+rX,a-w", folder]);
  onTestFinished(() => void execFileSync("chmod", ["-R", "u+w", folder]));
}

/** Returns the command's path. */
function install() {
  const folder = makeFolder();
  const filter = (file) => !/[/\\](__pycache__|target)$/.test(file);
  for (const name of ["package.json", "dist", "api", "hosts", "templates"]) {
    fs.cpSync(path.join(ROOT, name), path.join(folder, name), { recursive: true, filter });
  }
  fs.symlinkSync(path.join(ROOT, "node_modules"), path.join(folder, "node_modules"));
  makeReadOnly(folder);
  return path.join(folder, "dist/src/cli/bin.js");
}

function ownFolder() {
  const folder = makeFolder();
  if (USER.uid) fs.chownSync(folder, USER.uid, USER.gid);
  return folder;
}

describe.runIf(canReachPackages)("a read-only install", () => {
  /** Runs the command in a new folder, and gives its output. It must succeed. */
  function commandWith(home) {
    const cwd = ownFolder();
    const env = { PATH: process.env.PATH, HOME: home, npm_config_cache: ownFolder() };
    const bin = install();
    const run = (...args) => {
      const options = { ...USER, cwd, env, encoding: "utf8", input: "send greet you\nquit\n" };
      const { status, stdout, stderr } = spawnSync(process.execPath, [bin, ...args], options);
      expect(status, stdout + stderr).toBe(0);
      expect(stdout + stderr).not.toMatch(/WARN|ERROR|EACCES|ENOTDIR/);
      return stdout;
    };
    return { cwd, run };
  }

  function addPlugins({ cwd, run }) {
    run("init");
    for (const language of LANGUAGES) run("new", language, `my-${language}`);
    run("new", "python", "apart-python");
    run("new", "lua", "apart-lua");
    fs.appendFileSync(
      path.join(cwd, "plugins.ini"),
      "[apart-python]\nisolation = process\n[apart-lua]\nisolation = process\n",
    );
  }

  function expectGreetings(log) {
    for (const name of [...LANGUAGES.map((each) => `my-${each}`), "apart-python", "apart-lua"]) {
      expect(log).toMatch(new RegExp(`${name}\\S*: hello, you`));
    }
  }

  test("serves the tools and a host, with a cache that cannot be made", () => {
    const home = ownFolder();
    write(home, { ".cache": "a file" });
    const command = commandWith(home);
    const { run } = command;
    addPlugins(command);
    run("new", "lua", "shared", "--package");
    expect(run("add", "./plugbus-shared", "--yes")).toContain("added shared");
    expect(run("check")).toContain("no problems found");
    const log = run("run", "--strict", "--ui");
    expectGreetings(log);
    expect(log).toContain("the dashboard is at http://");
  }, 180_000);

  test("runs a host with a cache that was filled, and then made read-only", () => {
    const home = ownFolder();
    const command = commandWith(home);
    addPlugins(command);
    command.run("run", "--strict");
    expect(fs.readdirSync(path.join(home, ".cache/plugbus/start"))).not.toEqual([]);
    makeReadOnly(home);
    expectGreetings(command.run("run", "--strict"));
  }, 180_000);
});
