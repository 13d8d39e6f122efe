// Runs npm, pip and Python: without a shell, and without holding up the event loop.
import { spawn } from "node:child_process";
import { Refusal } from "../base/errors.ts";

export interface Launch {
  readonly cwd: string;
  readonly env?: NodeJS.ProcessEnv;
  readonly signal?: AbortSignal | undefined;
  /** Is told the process id, and 0 when it has ended. */
  readonly onProcess?: (pid: number) => void;
}

export interface Outcome {
  readonly succeeded: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

/** A refusal that quotes another program, and so may have several lines. */
export class ProgramFailure extends Refusal {
  constructor(what: string, lines: readonly string[]) {
    super([`${what}:`, ...lines.filter((line) => line.trim()).slice(-12)].join("\n  "));
  }
}

/** Undefined if there is no such program. After an abort it rejects, once the program has gone. */
export async function runProgram(
  [program, ...args]: readonly [string, ...string[]],
  { cwd, env, signal, onProcess }: Launch,
): Promise<Outcome | undefined> {
  signal?.throwIfAborted();
  const child = spawn(program, args, {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe"],
    windowsHide: true,
  });
  onProcess?.(child.pid ?? 0);
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text: string) => (output[stream] += text));
  }
  const stop = (): void => {
    child.kill("SIGKILL");
    // Its own children may hold these open.
    child.stdout.destroy();
    child.stderr.destroy();
  };
  signal?.addEventListener("abort", stop);
  const ending = await new Promise<number | null | NodeJS.ErrnoException>((resolve) => {
    child.on("error", resolve).on("close", resolve);
  });
  signal?.removeEventListener("abort", stop);
  onProcess?.(0);
  signal?.throwIfAborted();
  if (!(ending instanceof Error)) return { succeeded: ending === 0, ...output };
  if (ending.code === "ENOENT") return undefined;
  throw ending;
}
