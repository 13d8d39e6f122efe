// In the child: reads the pipe to the host, whatever the plugin does to the main thread.
import { Socket } from "node:net";
import { workerData } from "node:worker_threads";
import { onMessages } from "../../process/lines.ts";
import { Mailbox, type MailboxEnd } from "../../process/mailbox.ts";

const CHANNEL = 3;

const mailbox = new Mailbox<string, string>(workerData as MailboxEnd);
const channel = new Socket({ fd: CHANNEL });
onMessages(channel, mailbox.post.bind(mailbox));
mailbox.listen((message) => channel.write(`${message}\n`));
// The host has gone, perhaps by SIGKILL.
channel.on("close", () => process.kill(process.pid, "SIGKILL"));
