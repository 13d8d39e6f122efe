// Turns log records into lines of text or JSON, and sees that they get out.
import { writeSync } from "node:fs";
import type { Level, LogRecord } from "./log.ts";

const COLOURS: Record<Level, number> = { DEBUG: 90, INFO: 36, WARN: 33, ERROR: 31 };
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r" };

/** A plugin must not move the cursor, recolour the terminal or forge a line. Tabs are harmless. */
export function escapeControls(text: string): string {
  return text.replace(
    /[^\P{Cc}\t]/gu,
    (control) =>
      SHORT_ESCAPES[control] ?? `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

export function formatText({ level, plugin, message }: LogRecord, colour: boolean): string {
  const label = colour ? `\x1b[${COLOURS[level]}m[${level}]\x1b[0m` : `[${level}]`;
  // The indent keeps further lines apart from new records.
  const lines = message.replace(/\r?\n$/, "").split(/\r?\n/);
  return `${label} ${escapeControls(plugin)}: ${lines.map(escapeControls).join("\n    ")}`;
}

export function formatJson({ time, level, plugin, message }: LogRecord): string {
  return JSON.stringify({ time: new Date(time).toISOString(), level, plugin, message });
}

/** Blocks while a pipe is full: a line that is logged must survive the exit, or a native crash. */
export function writeFully(descriptor: number, text: string): void {
  let bytes = Buffer.from(text);
  while (bytes.length > 0) {
    try {
      bytes = bytes.subarray(writeSync(descriptor, bytes));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/**
 * Node makes a pipe non-blocking when it first opens it, for all who share it. Native code and the
 * programs that plugins start would then lose output whenever the reader is slow.
 */
export function keepOutputBlocking(): void {
  for (const stream of [process.stdout, process.stderr]) {
    (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
  }
}
