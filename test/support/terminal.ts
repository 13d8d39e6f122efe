// Runs the real command in a real terminal, through tmux.
import { execFileSync, spawnSync } from "node:child_process";
import path from "node:path";
import { onTestFinished } from "vitest";
import { BIN } from "./command.ts";
import { makeFolder } from "./folder.ts";

export const hasTmux = spawnSync("tmux", ["-V"]).status === 0;

/** It is 60 columns wide. */
export function openTerminal(files, { environment = "", flags = "" } = {}) {
  const folder = makeFolder(files);
  const tmux = (...args) =>
    execFileSync("tmux", ["-S", path.join(folder, "tmux"), ...args], { encoding: "utf8" });
  const script = `a=$(stty -g); ${environment} "${process.execPath}" "${BIN}" run ${flags}; s=$?
    [ "$a" = "$(stty -g)" ] && echo "status $s, terminal as it was"; read x`;
  const size = ["-x", "60", "-y", "20"];
  tmux("-f", "/dev/null", "new-session", "-d", ...size, "-c", folder, "sh", "-c", script);
  onTestFinished(() => tmux("kill-server"));
  return {
    screen: (...options) => tmux("capture-pane", "-p", ...options).trimEnd(),
    press: (...keys) => tmux("send-keys", ...keys),
  };
}
