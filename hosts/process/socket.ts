// One end of a socket, whose lines a thread can await in its event loop, or block on with a limit.
// Node cannot do the second, so this is for Linux, where we can call `poll` ourselves.
import { readSync, writeSync } from "node:fs";
import { Socket } from "node:net";
import { performance } from "node:perf_hooks";
import { ffi, hasFfi, lazy, LONGEST_TIMEOUT, ownSymbols } from "../../src/adapter.ts";
import { LineReader } from "./lines.ts";

const [AF_UNIX, SOCK_STREAM, SOCK_CLOEXEC] = [1, 1, 0x80000];
const [POLLIN, POLLOUT] = [1, 4];
const WRITE_AGAIN_MS = 1;
const SPIN_MS = 0.08;
const SKIPPED_AFTER_A_MISS = 16;

const libc = lazy(() => ({
  socketpair: ownSymbols().func("int socketpair(int, int, int, int *)"),
  poll: ownSymbols().func("int poll(void *, unsigned long, int)"),
}));
/** For all sockets, since each chunk is taken apart as soon as it is read. */
const chunk = lazy(() => Buffer.allocUnsafeSlow(256 * 1024));

export function canUseSockets(): boolean {
  return process.platform === "linux" && !process.env.PLUGBUS_RELAY && hasFfi();
}

export function socketPair(): [ours: number, theirs: number] {
  const ends = new Int32Array(2);
  if (libc().socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) !== 0) {
    throw new Error(`no channel to a process can be opened (errno ${ffi().errno()})`);
  }
  return [ends[0] ?? -1, ends[1] ?? -1];
}

function wouldBlock(error: unknown): boolean {
  return (error as NodeJS.ErrnoException).code === "EAGAIN";
}

export class LineSocket {
  isOpen = true;
  readonly #reader: LineReader;
  readonly #socket: Socket;
  /** A `struct pollfd`: the descriptor, the events to wait for, and those that came. */
  readonly #poll = new Int16Array(new ArrayBuffer(8));
  readonly #unsent: Buffer[] = [];
  #willRetry = false;
  #skipSpins = 0;

  /** `onNews` is called from the event loop, after lines have come or the socket has closed. */
  constructor(
    private readonly fd: number,
    onLine: (line: string) => void,
    onNews: () => void,
  ) {
    this.#reader = new LineReader(onLine);
    new Int32Array(this.#poll.buffer)[0] = fd;
    const callback = (length: number): void => {
      this.#reader.push(chunk(), length);
      onNews();
    };
    const options = { fd, allowHalfOpen: true, onread: { buffer: chunk(), callback } };
    this.#socket = new Socket(options);
    for (const event of ["end", "error"]) {
      this.#socket.on(event, () => {
        this.close();
        onNews();
      });
    }
  }

  set keepsAlive(isNeeded: boolean) {
    if (isNeeded) this.#socket.ref();
    else this.#socket.unref();
  }

  /** Never blocks. */
  send(line: string): void {
    if (!this.isOpen || this.#socket.destroyed) return;
    if (this.#unsent.push(Buffer.from(`${line}\n`)) === 1) this.#flush();
  }

  /** Blocks until something has come, or for that long. */
  receive(milliseconds: number): void {
    if (this.#socket.destroyed) this.isOpen = false;
    if (!this.isOpen) return;
    this.#poll[2] = this.#unsent.length > 0 ? POLLIN | POLLOUT : POLLIN;
    const limit = Math.min(Math.ceil(milliseconds), LONGEST_TIMEOUT);
    if (!this.#isReadySoon() && !this.#isReady(limit)) return;
    const events = this.#poll[3] ?? 0;
    if (events & POLLOUT) this.#flush();
    if (events === POLLOUT) return;
    let length = 0;
    try {
      length = readSync(this.fd, chunk(), 0, chunk().length, null);
    } catch (error) {
      if (wouldBlock(error)) return;
    }
    if (length > 0) this.#reader.push(chunk(), length);
    else this.close();
  }

  close(): void {
    this.isOpen = false;
    this.#unsent.length = 0;
    this.#socket.destroy();
  }

  #isReady(milliseconds: number): boolean {
    return (libc().poll(this.#poll, 1, milliseconds) as number) > 0;
  }

  /** Going to sleep and being woken takes longer than most answers do. */
  #isReadySoon(): boolean {
    if (this.#skipSpins-- > 0) return false;
    for (const until = performance.now() + SPIN_MS; performance.now() < until;) {
      if (this.#isReady(0)) return true;
    }
    // The other side is slow, or needs this very processor.
    this.#skipSpins = SKIPPED_AFTER_A_MISS;
    return false;
  }

  #flush(): void {
    try {
      for (let next; (next = this.#unsent[0]);) {
        const written = writeSync(this.fd, next);
        if (written === next.length) this.#unsent.shift();
        else this.#unsent[0] = next.subarray(written);
      }
    } catch (error) {
      // Otherwise the other side has gone, and reading will tell.
      if (!wouldBlock(error)) this.#unsent.length = 0;
    }
    if (this.#unsent.length === 0 || this.#willRetry) return;
    this.#willRetry = true;
    setTimeout(() => {
      this.#willRetry = false;
      this.#flush();
    }, WRITE_AGAIN_MS);
  }
}
