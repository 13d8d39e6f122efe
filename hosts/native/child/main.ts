// The child process of one native plugin. It runs the native adapter against a scope in the host.
import { keepOutputBlocking, type Prototype, type Value } from "../../../src/adapter.ts";
import { HostConnection } from "../../process/host-connection.ts";
import { ScopeProxy } from "../../process/scope-proxy.ts";
import { decodeValue, encodeValue, type Encoded } from "../../shared/operation-server.ts";
import { type LibraryInstance, prepareLibrary } from "../instance.ts";
import { openChannel } from "./channel.ts";
import { flushOutput } from "./output.ts";

let instance: LibraryInstance;
let scope: ScopeProxy;
let isDebugged = false;

const asValue = (argument: Encoded): Value => decodeValue(argument) as Value;

const COMMANDS = {
  prepare(_id: number, file: string, base64: string, prototypes: Prototype[], debug: boolean) {
    isDebugged = debug;
    instance = prepareLibrary(file, Buffer.from(base64, "base64"), prototypes, debug);
  },
  start(id: number, name: string) {
    scope = new ScopeProxy(id, name, host.ask.bind(host));
    if (isDebugged) scope.operations.log("INFO", `a debugger finds it in process ${process.pid}`);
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
  forget(...handlers: number[]) {
    for (const handler of handlers) scope.forget(handler);
  },
  stop: () => scope.within(() => instance.stop()),
  dispose() {
    instance.dispose();
  },
  quit: () => process.exit(0),
};

const channel = openChannel((line) => {
  host.obey(line);
});
const host: HostConnection = new HostConnection(channel, COMMANDS, (answer) => {
  // What the plugin has printed is on its way before the host goes on, and is not lost in a crash.
  flushOutput();
  return answer;
});
keepOutputBlocking();
