// Runs the installed command, or any program, on Node for Windows.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished } from "vitest";
import { makeFolder as makeScratch } from "../../support/folder.ts";
import { transcript } from "../../support/transcript.ts";
import { makeFolder, toWindows } from "./folder.ts";

export const NODE = "C:\\node.exe";
const BIN = "C:\\project\\node_modules\\plugbus\\dist\\src\\cli\\bin.js";

/** Node, in a folder from `makeFolder`. */
export function node(folder, args, env = {}) {
  const environment = JSON.stringify({ TEMP: toWindows(path.join(folder, "temp")), ...env });
  const child = spawn("wine", [NODE, "C:\\project\\parent.js", environment, ...args], {
    cwd: folder,
  });
  onTestFinished(() => child.kill("SIGKILL"));
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => (output[stream] += text));
  }
  const ended = once(child, "close").then(() => {
    const [stderr, status] = output.stderr.split("\0");
    return { status: Number(status), stdout: output.stdout, stderr };
  });
  return { child, ended };
}

export const plugbus = (folder, args, env = {}) => node(folder, [BIN, ...args], env);

/** `plugbus run` with its JSON log. */
export function launch(files, { args = [], env = {}, folder = makeFolder(files) } = {}) {
  const { child, ended } = plugbus(folder, ["run", "--log", "json", ...args], env);
  const records = [];
  createInterface({ input: child.stdout }).on("line", (line) => records.push(JSON.parse(line)));
  const type = (...lines) => child.stdin.write(lines.map((line) => `${line}\n`).join(""));
  const log = transcript(records);
  return {
    ...log,
    ended,
    folder,
    type,
    until: (text) =>
      expect.poll(() => records.map((each) => each.message).join("\n")).toMatch(text),
    async quit() {
      type("quit");
      return { ...log, folder, ...(await ended) };
    },
  };
}

/** Starts a host, types the lines, and quits. */
export function runOnce(files, { lines = [], ...options } = {}) {
  const running = launch(files, options);
  running.type(...lines);
  return running.quit();
}

/** `plugbus run` in a Windows console, which Wine makes of a terminal. `rest` is for the shell. */
export function inConsole(files, rest = "") {
  const folder = makeFolder(files);
  const socket = path.join(makeScratch(), "tmux");
  const tmux = (...args) => execFileSync("tmux", ["-S", socket, ...args], { encoding: "utf8" });
  const script = `trap : INT; wine '${NODE}' '${BIN}' run ${rest}; echo "status $?"; read x`;
  tmux("-f", "/dev/null", "new-session", "-d", "-x", "150", "-c", folder, "sh", "-c", script);
  onTestFinished(() => tmux("kill-server"));
  const screen = () => tmux("capture-pane", "-p", "-S", "-");
  return {
    screen,
    until: (text) => expect.poll(screen).toMatch(text),
    press: (...keys) => tmux("send-keys", ...keys),
  };
}
