// Hands out supervisor threads. One takes as long to start as its child, so a few are used again.
import { Worker } from "node:worker_threads";
import { packageFile, THREAD_LIMITS } from "../../src/adapter.ts";
import type { Assignment } from "./supervisor.ts";

const SPARES_OF_EACH_KIND = 2;

const spares = new Map<string, Worker[]>();

function startThread(module: string): Worker {
  const thread = new Worker(packageFile(`dist/hosts/${module}`), {
    execArgv: [],
    resourceLimits: THREAD_LIMITS,
    // Or Node opens process.stdout and stderr, which makes their pipes non-blocking for everyone.
    stdout: true,
    stderr: true,
  });
  thread.unref();
  return thread;
}

/** Has a thread start a child. Call the result once the child is gone, and say if it left in order. */
export function assign(module: string, assignment: Assignment): (inOrder: boolean) => void {
  const idle = spares.get(module) ?? [];
  spares.set(module, idle);
  const thread = idle.pop() ?? startThread(module);
  thread.postMessage(assignment, [assignment.end.port]);
  return (inOrder) => {
    if (inOrder && idle.length < SPARES_OF_EACH_KIND) idle.push(thread);
    else void thread.terminate();
  };
}
