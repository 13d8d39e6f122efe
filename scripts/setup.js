// Brings a checkout up to date: packages, compiled host, example plugin. Each step runs only if
// it is due. This is JavaScript because it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";

const WINDOWS = process.platform === "win32";
const INSTALL_STAMP = "node_modules/.plugbus-installed";
const BUILD_STAMP = "dist/.built";

/** @param {string} message */
function say(message) {
  console.error(`plugbus: ${message}`);
}

/**
 * Its output goes to standard error, which leaves standard output to `npm pack` and to the host.
 * @param {string} command
 * @param {string[]} args
 */
function succeeds(command, args) {
  const shell = WINDOWS && command === "npm";
  const env = { ...process.env, PLUGBUS_SETUP: "running" };
  return spawnSync(command, args, { stdio: ["ignore", 2, 2], shell, env }).status === 0;
}

/** @param {string} message */
function fail(message) {
  say(message);
  process.exit(1);
}

/** @param {string[]} files */
function fingerprint(files) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(readFileSync(file));
  return hash.digest("hex");
}

/**
 * @param {string} stamp
 * @param {string} expected
 */
function isCurrent(stamp, expected) {
  return existsSync(stamp) && readFileSync(stamp, "utf8") === expected;
}

/** Native addons are built for one Node, so another Node needs another install. */
function installState() {
  return `${process.versions.modules} ${fingerprint(["package-lock.json"])}`;
}

function install() {
  if (isCurrent(INSTALL_STAMP, installState())) return;
  const sameNode =
    existsSync(INSTALL_STAMP) &&
    readFileSync(INSTALL_STAMP, "utf8").startsWith(`${process.versions.modules} `);
  const compiles = !sameNode && Number.parseInt(process.versions.node) < 22;
  say(
    `installing packages${compiles ? "; compiling isolated-vm takes about two minutes, once" : ""}`,
  );
  // `npm pack --dry-run` and NODE_ENV=production would otherwise reach this npm too.
  const flags = ["--include=dev", "--dry-run=false", "--global=false"];
  if (!succeeds("npm", [sameNode ? "install" : "ci", ...flags])) {
    fail("the packages could not be installed");
  }
  writeFileSync(INSTALL_STAMP, installState());
}

async function compileHost() {
  const sources = ["src", "hosts", "bench", "soak", "scripts/stubs"].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: "utf8" })
      .filter((file) => /\.(tsx?|css|html|svg|lua)$/.test(file))
      .map((file) => path.join(folder, file)),
  );
  const scripts = readdirSync("scripts")
    .filter((file) => file.endsWith(".js"))
    .map((file) => `scripts/${file}`);
  const settings = ["tsconfig.json", "src/dashboard/page/tsconfig.json", "package-lock.json"];
  const state = fingerprint([...settings, ...scripts.sort(), ...sources.sort()]);
  if (isCurrent(BUILD_STAMP, state)) return;
  say("compiling the host");
  rmSync("dist", { recursive: true, force: true });
  if (!succeeds(process.execPath, ["node_modules/typescript/bin/tsc"])) {
    fail("the host did not compile");
  }
  const { bundleStarts } = await import("./bundle-starts.js");
  await bundleStarts();
  const { bundleLua } = await import("./bundle-lua.js");
  await bundleLua();
  const { bundleWeb } = await import("./bundle-web.js");
  await bundleWeb();
  const { bundlePage } = await import("./bundle-page.js");
  await bundlePage();
  chmodSync("dist/src/cli/bin.js", 0o755);
  writeFileSync(BUILD_STAMP, state);
}

function compileExample() {
  const source = "plugins/sensor.cpp";
  const suffix = WINDOWS ? "dll" : process.platform === "darwin" ? "dylib" : "so";
  const library = `plugins/sensor.${suffix}`;
  const built = statSync(library, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if ([source, "api/plugin_api.h"].every((file) => statSync(file).mtimeMs < built)) return;
  say(`compiling ${source}`);
  const compilers = process.env.CXX ? [process.env.CXX] : ["c++", "g++", "clang++"];
  const compiler = compilers.find((each) => spawnSync(each, ["--version"]).status === 0);
  const flags = ["-std=c++17", "-O2", "-Wall", "-Wextra", "-shared", WINDOWS ? "-static" : "-fPIC"];
  if (!compiler) {
    fail(
      `the example needs a C++ compiler (tried ${compilers.join(", ")}); install one, or set CXX`,
    );
  } else if (!succeeds(compiler, [...flags, "-Iapi", source, "-o", library])) {
    fail(`${source} did not compile`);
  }
}

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

if (process.argv[2] !== "package") {
  install();
  await compileHost();
  compileExample();
} else if (!process.env.PLUGBUS_SETUP && existsSync("src")) {
  // As npm's `prepare`: after an install, or before packing, possibly in a bare clone. npx also
  // runs that inside the packed package, which has no source.
  const justInstalled = ["install", "ci"].includes(process.env.npm_command ?? "");
  if (justInstalled && existsSync("node_modules/typescript")) {
    writeFileSync(INSTALL_STAMP, installState());
  } else if (!existsSync("node_modules/typescript")) install();
  await compileHost();
}
