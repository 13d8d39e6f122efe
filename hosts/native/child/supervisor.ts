// Holds a Node child that runs one native plugin.
import { spawn } from "node:child_process";
import type { Duplex } from "node:stream";
import { packageFile } from "../../../src/adapter.ts";
import { onMessages } from "../../process/lines.ts";
import { supervise } from "../../process/supervisor.ts";

supervise((mailbox) => {
  const child = spawn(process.execPath, [packageFile("dist/hosts/native/child/main.js")], {
    // On Windows, a read that waits on a plain pipe holds up every write to it.
    stdio: ["ignore", "pipe", "pipe", "overlapped"],
    // Out of the terminal's reach: on Ctrl-C it is for the host to unload the plugin.
    detached: process.platform !== "win32",
    // The same on Windows, where this gives it a console of its own, which has no window.
    windowsHide: true,
  });
  const channel = child.stdio[3] as Duplex;
  onMessages(channel, (message) => {
    mailbox.post(message === "" ? { wake: true } : { message });
  });
  mailbox.listen((message) => channel.write(`${message}\n`));
  return child;
});
