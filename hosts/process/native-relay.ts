// Holds a Node child that runs one native plugin.
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Duplex, Readable } from "node:stream";
import { packageFile } from "../../src/lazy.ts";
import { onMessages } from "./lines.ts";
import { mailbox, supervise } from "./relay.ts";

const child = spawn(process.execPath, [packageFile("dist/hosts/process/native-child.js")], {
  stdio: ["ignore", "pipe", "pipe", "pipe"],
  // Out of the terminal's reach: on Ctrl-C it is for the host to unload the plugin.
  detached: process.platform !== "win32",
});
supervise(child);

function onLines(input: Readable, onLine: (line: string) => void): void {
  // A pipe that breaks means that the child has died, which is reported with its cause.
  createInterface({ input, crlfDelay: Infinity })
    .on("line", onLine)
    .on("error", () => undefined);
}

const [, stdout, stderr, channel] = child.stdio as unknown as [null, Readable, Readable, Duplex];
onLines(stdout, (output) => {
  mailbox.post({ level: "INFO", output });
});
onLines(stderr, (output) => {
  mailbox.post({ level: "WARN", output });
});
onMessages(channel, (message) => {
  mailbox.post(message === "" ? { wake: true } : { message });
});
mailbox.listen((message) => channel.write(`${message}\n`));
