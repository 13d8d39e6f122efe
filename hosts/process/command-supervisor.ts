// Holds all the children that are started by a command.
import { spawn } from "node:child_process";
import type { Duplex } from "node:stream";
import { onMessages } from "./lines.ts";
import { supervise } from "./supervisor.ts";

supervise((mailbox, assignment) => {
  const { command: [program, ...args] = [""], env, cwd, channel, readsWhileWriting } = assignment;
  const child = spawn(program, args, {
    env,
    cwd,
    stdio: ["ignore", "pipe", "pipe", channel ?? (readsWhileWriting ? "overlapped" : "pipe")],
    // Out of the terminal's reach: on Ctrl-C it is for the host to unload the plugin.
    detached: process.platform !== "win32",
    // The same on Windows, where this gives it a console of its own, which has no window.
    windowsHide: true,
  });
  if (channel === undefined) {
    const pipe = child.stdio[3] as Duplex;
    onMessages(pipe, (message) => {
      mailbox.post({ message });
    });
    mailbox.listen((message) => pipe.write(`${message}\n`));
  }
  return child;
});
