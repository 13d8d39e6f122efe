// In a sandbox's process: obeys the host, for as long as that is there.
import { performance } from "node:perf_hooks";
import type { Handler, Value } from "../../../src/adapter.ts";
import { decodeValue, type Encoded, encodeValue } from "../../shared/operation-server.ts";
import { HostConnection } from "../host-connection.ts";
import { ownerOf } from "../scope-proxy.ts";
import { openChannel } from "./channel.ts";
import type { EngineName } from "./launch.ts";
import { type Engine, SandboxedPlugin } from "./plugin.ts";
import { Stopwatch } from "./stopwatch.ts";

/**
 * V8 and isolated-vm leave part of their freeing to the event loop, which has no other work. Time
 * spent waiting does not count, since it makes no garbage.
 */
const TURN_AFTER_WORK_MS = 5;

const asValue = (argument: Encoded): Value => decodeValue(argument) as Value;

export function serveSandboxes(engines: Readonly<Record<EngineName, Engine>>): void {
  const plugins = new Map<number, SandboxedPlugin>();
  const stopwatch = new Stopwatch();

  function withHandler(number: number, use: (handler: Handler) => unknown): unknown {
    const owner = ownerOf(number);
    const handler = owner?.handler(number);
    return owner && handler && plugins.get(owner.id)?.run(() => use(handler));
  }

  const commands = {
    prepare(id: number, engine: EngineName, timeout: number, memory: number) {
      const terms = { id, timeout, memory };
      plugins.set(id, new SandboxedPlugin(engines[engine], terms, stopwatch, host.ask.bind(host)));
    },
    start: (id: number, name: string) => plugins.get(id)?.start(name),
    run(number: number, event: string, payload: Encoded) {
      withHandler(number, (handler) => {
        handler.run(event, asValue(payload));
      });
    },
    call: (number: number, args: Encoded[], name: string | null) =>
      encodeValue(
        withHandler(number, (handler) => handler.call(args.map(asValue), name ?? undefined)),
      ),
    forget(...numbers: number[]) {
      for (const number of numbers) ownerOf(number)?.forget(number);
    },
    dispose(id: number) {
      plugins.get(id)?.dispose();
      plugins.delete(id);
    },
  };

  const channel = openChannel();
  const host: HostConnection = new HostConnection(channel, commands, (answer) =>
    stopwatch.takeLateness() ? { ...answer, late: true } : answer,
  );

  (function obeyForAWhile(): void {
    for (let worked = 0; worked < TURN_AFTER_WORK_MS;) {
      const line = channel.receive();
      const began = performance.now();
      host.obey(line);
      worked += performance.now() - began;
    }
    setImmediate(obeyForAWhile);
  })();
}
