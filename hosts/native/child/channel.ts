// A native child's line to the host. Its event loop must run, for the calls of the plugin's threads.
import { Worker } from "node:worker_threads";
import type { Channel } from "../../process/host-connection.ts";
import { Mailbox } from "../../process/mailbox.ts";
import { dieWithHost } from "../../process/orphans.ts";
import { canUseSockets, LineSocket } from "../../process/socket.ts";

const DESCRIPTOR = 3;

function overSocket(obey: (line: string) => void): Channel {
  const lines: string[] = [];
  const endIfAlone = (): void => {
    if (!socket.isOpen) process.kill(process.pid, "SIGKILL");
  };
  const socket = new LineSocket(DESCRIPTOR, lines.push.bind(lines), () => {
    for (let line; (line = lines.shift()) !== undefined;) obey(line);
    endIfAlone();
  });
  dieWithHost();
  return {
    send: socket.send.bind(socket),
    receive() {
      while (lines.length === 0) {
        endIfAlone();
        socket.receive(Infinity);
      }
      return lines.shift() as string;
    },
  };
}

function overThread(obey: (line: string) => void): Channel {
  const [ours, theirs] = Mailbox.ends();
  const mailbox = new Mailbox<string, string>(ours);
  const options = { workerData: theirs, transferList: [theirs.port] };
  new Worker(new URL("pipe-reader.js", import.meta.url), options);
  mailbox.listen(obey);
  return {
    send: mailbox.post.bind(mailbox),
    receive() {
      let line;
      while (line === undefined) line = mailbox.take();
      return line;
    },
  };
}

/** `obey` gets the lines that come while the main thread is idle. */
export function openChannel(obey: (line: string) => void): Channel {
  return canUseSockets() ? overSocket(obey) : overThread(obey);
}
