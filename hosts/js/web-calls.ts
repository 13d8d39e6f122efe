// What the web's globals need of the host. The other end is guest/web-globals.ts.
import type * as Crypto from "node:crypto";
import { lazy } from "../../src/adapter.ts";
import type { SandboxScope } from "../shared/sandbox.ts";
import { isolatedVm, type Module } from "./engine.ts";
import { toPluginError, type ToSource } from "./failures.ts";
import { ownSource } from "./graph.ts";
import type { WebCalls } from "./guest/web-globals.ts";

const crypto = lazy((require) => require("node:crypto") as typeof Crypto);

export function connectWeb(scope: SandboxScope, runtime: Module, toSource: ToSource): void {
  // isolated-vm's clock stands still in the host, so a loop over these would outlast its time.
  const inTime = <Result>(work: () => Result): Result | undefined =>
    scope.guard.isLate ? undefined : work();
  const calls: WebCalls = [
    (file) => ownSource(`web/${file}`),
    (length) => inTime(() => crypto().randomFillSync(new Uint8Array(length))),
    () => inTime(() => crypto().randomUUID()),
    (what, headline, stack) =>
      inTime(() => {
        scope.report(what, toPluginError(headline, stack, toSource));
        return true;
      }),
  ];
  runtime.namespace.getSync("connectWeb", { reference: true }).applySync(
    undefined,
    calls.map((fn) => new (isolatedVm().Callback)(fn)),
  );
}
