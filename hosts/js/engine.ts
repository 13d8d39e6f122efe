// Loads the isolated-vm that fits this Node.
import { lazy, messageOf, versionOf } from "../../src/adapter.ts";
import { loadAddon } from "./addon.ts";
import { enlargeTimerStack } from "./timer-stack.ts";

// The part of isolated-vm that we use, which its majors share. Its own types are not always there:
// npm installs a different major for each Node.

export interface Reference {
  applySync(receiver: undefined, args: unknown[], options?: { timeout?: number }): unknown;
  getSync(name: string, options: { reference: true }): Reference;
  getSync(name: string): unknown;
}

export interface Context {
  readonly global: { setSync(name: string, value: unknown): void };
  release(): void;
}

export interface Module {
  readonly namespace: Reference;
  readonly dependencySpecifiers: string[];
  instantiateSync(context: Context, resolve: (specifier: string, from: Module) => Module): void;
  evaluateSync(options?: { timeout?: number }): unknown;
}

export interface Isolate {
  readonly isDisposed: boolean;
  createContextSync(): Context;
  compileModuleSync(code: string, options: { filename: string }): Module;
  getHeapStatisticsSync(): { used_heap_size: number; externally_allocated_size: number };
  dispose(): void;
}

interface IsolatedVm {
  Isolate: new (options: { memoryLimit: number }) => Isolate;
  ExternalCopy: new (value: unknown) => { copyInto(options: { release: true }): object };
  Callback: new (fn: (...args: never[]) => unknown) => object;
}

/** No major of isolated-vm covers every Node, so package.json has one alias for each. */
function packageForThisNode(): string {
  const node = Number.parseInt(process.versions.node);
  if (node < 22) return "isolated-vm-5";
  return node < 24 ? "isolated-vm-6" : "isolated-vm-7";
}

let isAlone = false;

/** For a child of ours, which can skip addon.ts: it has no other isolated-vm, and no natural end. */
export function claimProcess(): void {
  isAlone = true;
}

export const isolatedVm = lazy((require) => {
  const name = packageForThisNode();
  enlargeTimerStack();
  try {
    return (isAlone ? require(name) : loadAddon(require, name)) as IsolatedVm;
  } catch (error) {
    throw new Error(
      `JavaScript plugins need the package ${name}, built for Node ${process.versions.node}. ` +
        "Install plugbus again under this Node, with install scripts allowed; Node 20 also needs " +
        `a C++ compiler, make and Python for it (${messageOf(error).split("\n")[0] ?? ""})`,
      { cause: error },
    );
  }
});

export function describeEngine(): string {
  isolatedVm();
  return `isolated-vm ${versionOf(packageForThisNode())} on Node ${process.versions.node}`;
}
