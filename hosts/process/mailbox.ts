// Letters between two threads, of which one may wait for them without its event loop.
import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";

/** What a thread needs to make its Mailbox. Its port has to be transferred. */
export interface MailboxEnd {
  readonly port: MessagePort;
  /** Counts the letters to the thread that blocks. */
  readonly posted: Int32Array;
}

export class Mailbox<In, Out> {
  #seen = 0;

  constructor(private readonly end: MailboxEnd) {}

  static ends(): [MailboxEnd, MailboxEnd] {
    const { port1, port2 } = new MessageChannel();
    const posted = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    return [
      { port: port1, posted },
      { port: port2, posted },
    ];
  }

  post(letter: Out): void {
    this.end.port.postMessage(letter);
    Atomics.add(this.end.posted, 0, 1);
    Atomics.notify(this.end.posted, 0);
  }

  /** False if `take` would certainly find nothing. It is much quicker to ask. */
  get hasNews(): boolean {
    return Atomics.load(this.end.posted, 0) !== this.#seen;
  }

  /** Whether a thread that listens waits for letters. */
  set keepsAlive(isNeeded: boolean) {
    if (isNeeded) this.end.port.ref();
    else this.end.port.unref();
  }

  /** Blocks. Undefined if no letter came in time, and perhaps a little sooner. */
  take(milliseconds = Infinity): In | undefined {
    const { port, posted } = this.end;
    const seen = Atomics.load(posted, 0);
    const letter = receiveMessageOnPort(port);
    if (letter) return letter.message as In;
    this.#seen = seen;
    Atomics.wait(posted, 0, seen, milliseconds);
    return receiveMessageOnPort(port)?.message as In | undefined;
  }

  /** For the letters that come while the thread is in its event loop. */
  listen(onLetter: (letter: In) => void): void {
    this.end.port.on("message", onLetter);
  }

  close(): void {
    this.end.port.close();
  }
}
