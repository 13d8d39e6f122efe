// With PLUGBUS_INSTALL=npm, as in CI, npm installs the tarball; a git URL there installs that
// instead. Otherwise the tarball is unpacked beside links to this checkout's dependencies, which
// saves minutes.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { makeFolder, ROOT, write } from "../support/folder.ts";
import { hasJava } from "../support/java.ts";

const HOW = process.env.PLUGBUS_INSTALL;
const hasRust = spawnSync("rustc", ["--version"]).status === 0;
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });

function install() {
  const { dependencies, optionalDependencies, allowScripts } = JSON.parse(
    fs.readFileSync(path.join(ROOT, "package.json")),
  );
  const project = makeFolder({ "package.json": JSON.stringify({ type: "module", allowScripts }) });
  const tarball = path.join(
    project,
    run(ROOT, "npm", "pack", "--silent", "--pack-destination", project).trim(),
  );
  if (HOW) {
    run(project, "npm", "install", HOW === "npm" ? tarball : HOW);
    return { project, bin: path.join(project, "node_modules/.bin/plugbus") };
  }
  const modules = path.join(project, "node_modules");
  fs.mkdirSync(path.join(modules, "plugbus"), { recursive: true });
  run(modules, "tar", "-xzf", tarball, "--strip-components=1", "-C", "plugbus");
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
    fs.mkdirSync(path.dirname(path.join(modules, name)), { recursive: true });
    fs.symlinkSync(path.join(ROOT, "node_modules", name), path.join(modules, name));
  }
  return { project, bin: path.join(modules, "plugbus/dist/src/cli/bin.js") };
}

test("the packed package serves plugin authors and programs", { timeout: 900_000 }, () => {
  const { project, bin } = install();
  const host = path.join(project, "host");
  // npx does this when it is started among the package's examples.
  run(path.join(project, "node_modules/plugbus"), "npm", "run", "prepare");
  run(project, bin, "init", "host");
  expect(run(host, bin, "run", "--for", "0", "--strict")).toContain("welcome.lua: the host runs");

  const sources = {
    python: "",
    lua: "",
    js: "",
    ts: "",
    c: ".c",
    cpp: ".cpp",
    ...(hasRust && { rust: ".rs" }),
    ...(hasJava && { java: "" }),
  };
  for (const [language, extension] of Object.entries(sources)) {
    run(host, bin, "new", language, `my-${language}`);
    if (extension) {
      expect(run(host, bin, "build", `plugins/my-${language}${extension}`)).toMatch(
        /^built \S+\n$/,
      );
    }
  }
  write(host, { "plugins/js/web.js": 'console.log(new URL("http://ü.example").host);' });
  fs.appendFileSync(
    path.join(host, "plugins.ini"),
    "[my-c]\nisolation = process\n[my-python]\nisolation = process\n",
  );
  expect(run(host, bin, "check")).toContain("no problems found");
  const log = execFileSync(bin, ["run", host, "--strict"], {
    input: "send greet you\nquit\n",
    encoding: "utf8",
  });
  expect(log).toContain("xn--tda.example");
  for (const language of Object.keys(sources)) {
    expect(log).toContain(`my-${language} has started`);
    expect(log).toMatch(new RegExp(`my-${language}\\S*: hello, you`));
  }

  expect(run(host, bin, "run", "--ui", "--for", "0")).toContain("the dashboard is at http://");
  run(host, bin, "new", "lua", "shared", "--package");
  expect(run(host, bin, "add", "./plugbus-shared", "--yes")).toContain("added shared");

  for (const name of ["examples/embedding.js", "plugins", "plugins.ini"]) {
    fs.cpSync(path.join(ROOT, name), path.join(project, name), { recursive: true });
  }
  expect(run(project, bin, "run", "--for", "2s", "--strict")).toContain(
    "report.js: fan run 1 begins",
  );
  expect(
    run(project, process.execPath, "examples/embedding.js").match(/turns the fan \w+/g),
  ).toEqual(["turns the fan on", "turns the fan off"]);

  write(project, {
    "typed.ts": `
      import { createHost, createManualClock, type Host } from "plugbus";
      const host: Host = createHost({ clock: createManualClock(), plugins: { A: { file: "a.lua" } } });
      // @ts-expect-error
      host.send(1);`,
  });
  const tsc = [
    path.join(ROOT, "node_modules/typescript/bin/tsc"),
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "typed.ts",
  ];
  expect(run(project, process.execPath, ...tsc)).toBe("");
});
