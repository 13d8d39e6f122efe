// npm run soak [EVENTS]: runs soak/host through the real command while it edits and dooms the
// victims.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, rmSync, utimesSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

const EVENTS = Number(process.argv[2] ?? 10_000_000);
/** The median resident size of the last quarter, over the third. It rises until half time. */
const ALLOWED_GROWTH = 1.05;
const DOOMS = [
  "lua spin",
  "nativeChild crash",
  "js spin",
  "pythonChild crash",
  "lua hoard",
  "python spin",
  "nativeChild spin",
  "js hoard",
  "pythonChild spin",
  "wasmoon hoard",
  "wasmoon spin",
];
const VICTIMS = ["victim.so", "python/victim.py", "lua/victim.lua", "js/victim.js"];

const root = fileURLToPath(new URL("..", import.meta.url));
const folder = mkdtempSync(path.join(tmpdir(), "plugbus-soak-"));
const plugins = path.join(folder, "plugins");
cpSync(path.join(root, "soak/host"), folder, { recursive: true });
for (const name of ["voice", "victim"]) {
  const flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", `-I${root}/api`];
  execFileSync(process.env.CC ?? "cc", [...flags, `${name}.c`, "-o", `${name}.so`], {
    cwd: plugins,
  });
}

const command = [path.join(root, "dist/src/cli/bin.js"), "run", folder, "--log", "json"];
const host = spawn(process.execPath, command, { stdio: ["pipe", "pipe", "inherit"] });
host.stdin.write(`send pump ${EVENTS}\n`);

/** @type {number[]} */
const residentMb = [];
let round = 0;

/** For each report of the pump. */
function makeMischief() {
  round++;
  const now = new Date();
  if (round % 2) host.stdin.write(`send doom.${DOOMS[(round >> 1) % DOOMS.length]}\n`);
  else utimesSync(path.join(plugins, VICTIMS[(round >> 1) % VICTIMS.length] ?? ""), now, now);
  residentMb.push(Number(execFileSync("ps", ["-o", "rss=", "-p", String(host.pid)])) / 1024);
}

const upsets = {
  "is reloaded": 0,
  "timed out": 0,
  "ran out of memory": 0,
  crashed: 0,
  "is restarted": 0,
};
/** @type {string[]} */
const problems = [];
let verdict = "none";
createInterface({ input: host.stdout }).on("line", (line) => {
  /** @type {{ level: string, plugin: string, message: string }} */
  const { level, plugin, message } = JSON.parse(line);
  for (const upset of /** @type {(keyof typeof upsets)[]} */ (Object.keys(upsets))) {
    if (message.includes(upset)) upsets[upset]++;
  }
  if (level === "ERROR" && !message.startsWith("victim.")) problems.push(`${plugin}: ${message}`);
  if (plugin === "pump.js") makeMischief();
  if (plugin !== "witness.js") return;
  console.log(`witness: ${message} (${residentMb.at(-1)?.toFixed(0)} MB)`);
  if (!message.startsWith("verdict")) return;
  verdict = message;
  host.stdin.write("quit\n");
});

const [status] = await once(host, "close");
rmSync(folder, { recursive: true });

const quarters = [0, 1, 2, 3].map((quarter) => {
  const samples = residentMb.slice(
    (quarter * residentMb.length) / 4,
    ((quarter + 1) * residentMb.length) / 4,
  );
  return Math.round(samples.sort((a, b) => a - b)[samples.length >> 1] ?? NaN);
});
const [, , third = NaN, last = NaN] = quarters;
if (status !== 0) problems.push(`the host ended with status ${status}`);
if (verdict !== `verdict ${EVENTS} 0`) {
  problems.push(`the witness did not see each event once: ${verdict}`);
}
if (!(last <= third * ALLOWED_GROWTH)) problems.push("memory did not level off");
for (const [upset, count] of Object.entries(upsets)) {
  if (count === 0) problems.push(`no victim ${upset}`);
}

console.log(`${EVENTS} events in ${process.uptime().toFixed(0)} s; log lines:`, upsets);
console.log(`median resident size by quarter: ${quarters.join(", ")} MB`);
console.log(problems.length > 0 ? `FAILED\n${problems.join("\n")}` : "passed");
process.exitCode = problems.length > 0 ? 1 : 0;
