// The child process of one native plugin. It runs the native adapter against a scope in the host.
import { Worker } from "node:worker_threads";
import { failureOf, keepOutputBlocking, type Prototype, type Value } from "../../../src/adapter.ts";
import { type LibraryInstance, prepareLibrary } from "../instance.ts";
import { decodeValue, encodeValue, type Encoded } from "../../shared/operation-server.ts";
import { flushOutput } from "./output.ts";
import { ScopeProxy } from "./scope-proxy.ts";
import { Mailbox } from "../../process/mailbox.ts";

const WAKE = "";
const [ours, theirs] = Mailbox.ends();
const mailbox = new Mailbox<string, string>(ours);
new Worker(new URL("pipe-reader.js", import.meta.url), {
  workerData: theirs,
  transferList: [theirs.port],
});
keepOutputBlocking();

/** The host's commands that we have yet to answer. We may speak only while it waits for one. */
let unanswered = 0;
let instance: LibraryInstance;
let scope: ScopeProxy;

const asValue = (argument: Encoded): Value => decodeValue(argument) as Value;

const COMMANDS = {
  prepare(_id: number, file: string, base64: string, prototypes: Prototype[]) {
    instance = prepareLibrary(file, Buffer.from(base64, "base64"), prototypes);
  },
  start(id: number, name: string) {
    scope = new ScopeProxy(id, name, exchange);
    scope.within(() => {
      instance.start(scope.operations);
    });
  },
  run(handler: number, event: string, payload: Encoded) {
    scope.within(() => scope.handler(handler)?.run(event, asValue(payload)));
  },
  call: (handler: number, args: Encoded[], name: string | null) =>
    encodeValue(
      scope.within(() => scope.handler(handler)?.call(args.map(asValue), name ?? undefined)),
    ),
  forget(handler: number) {
    scope.forget(handler);
  },
  stop: () => scope.within(() => instance.stop()),
  dispose() {
    instance.dispose();
  },
  serve_threads: () => undefined,
  quit: () => process.exit(0),
};

function answer(reply: object): void {
  // What the plugin has printed is on its way before the host goes on, and is not lost in a crash.
  flushOutput();
  unanswered--;
  mailbox.post(JSON.stringify(reply));
}

function obey(message: string): void {
  const [command, ...args] = JSON.parse(message) as [keyof typeof COMMANDS, ...never[]];
  const commands: Record<typeof command, (...args: never[]) => unknown> = COMMANDS;
  unanswered++;
  try {
    const value = commands[command](...args);
    if (value instanceof Promise) void value.then(answer.bind(undefined, {}));
    else answer({ value });
  } catch (error) {
    answer({ failure: failureOf(error) });
  }
}

function nextMessage(): string {
  for (;;) {
    const message = mailbox.take();
    if (message !== undefined) return message;
  }
}

/** Sends a request and returns its reply. Requests are JSON arrays, and replies are objects. */
function exchange(request: string): string {
  if (unanswered === 0) return exchangeForThread(request);
  mailbox.post(request);
  for (;;) {
    const message = nextMessage();
    if (message.startsWith("{")) return message;
    obey(message);
  }
}

/** The host is not listening, so ask it to, and obey what it sends until it does. */
function exchangeForThread(request: string): string {
  mailbox.post(WAKE);
  while (unanswered === 0) {
    const message = nextMessage();
    if (message !== JSON.stringify(["serve_threads"])) {
      obey(message);
      continue;
    }
    unanswered++;
    const reply = exchange(request);
    answer({});
    return reply;
  }
  // The host is waiting for a plugin_shutdown that runs on a thread.
  return exchange(request);
}

mailbox.listen(obey);
