// A plugin's lines in the log.
import { parseLevel } from "../../base/log.ts";
import * as check from "../arguments.ts";
import type { ScopeState } from "../state.ts";

export function logOperations({ name, runner, services }: ScopeState) {
  /** A level that the host does not know becomes a tag on an INFO line, so the line is not lost. */
  function log(level: unknown, message: unknown): void {
    const label = check.text("log", "the level", level);
    const line = check.text("log", "the message", message);
    const known = parseLevel(label);
    services.log.write(known ?? "INFO", name, known ? line : `[${label}] ${line}`);
  }

  return {
    log,

    /** Printed output: one log line for each of its lines. */
    print(level: unknown, output: unknown): void {
      for (const line of check.text("print", "the output", output).split(/\r?\n/)) log(level, line);
    },

    /** For adapters: logs an error that no caller can catch. `what` failed, as in "a thread". */
    report(what: string, error: unknown): void {
      runner.report(what, error);
    },
  };
}
