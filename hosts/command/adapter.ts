// The adapter for any language: it runs the plugin's option `command`, and speaks the protocol to it.
import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import {
  type Adapter,
  Breakdown,
  meter,
  PluginError,
  type PluginSource,
  stat,
  timeLimit,
} from "../../src/adapter.ts";
import { prepareInChild } from "../process/instance.ts";

/** A child that keeps its own time may stop its code in this much more. */
const GRACE_MS = 500;

/** The host folder is where a path starts. A bare name is looked for on PATH. */
function resolve(root: string, words: readonly string[]): [string, ...string[]] {
  // plugins.ini takes away quotes that stand around a whole value.
  const whole = path.resolve(root, words.join(" "));
  if (words.length > 1 && stat(whole)?.isFile()) return [whole];
  const [program = "", ...args] = words;
  return [/[/\\]/.test(program) ? path.resolve(root, program) : program, ...args];
}

/** The command reads the file itself, so a version that has been overwritten needs a copy. */
function fileOfVersion({ file, sources }: PluginSource): { path: string; remove: () => void } {
  const bytes = sources.bytes(file);
  if (stat(file) && bytes.equals(readFileSync(file))) {
    return { path: file, remove: () => undefined };
  }
  // Beside the original, where it finds what it includes.
  const copy = path.join(
    path.dirname(file),
    `.last-good-${randomUUID().slice(0, 8)}-${path.basename(file)}`,
  );
  writeFileSync(copy, bytes, { mode: stat(file)?.mode ?? 0o600 });
  return { path: copy, remove: rmSync.bind(undefined, copy, { force: true }) };
}

function explain({ message }: Breakdown, program: string): string {
  const cause = message.replace(/^it crashed: /, "");
  if (cause.includes("ENOENT")) return `${program}, from the option command, was not found`;
  if (/could not start|exited with status [1-9]/.test(cause)) return cause;
  return `${cause}; it must answer the host on descriptor 3, and flush each line, as docs/protocol.md describes`;
}

export const commandAdapter: Adapter = {
  language: "command",
  extensions: [],
  sandboxed: false,
  hasOwnProcess: true,
  runsCommands: true,

  prepare(source) {
    const { name, folder, options } = source;
    const words = resolve(folder.root, options.command ?? []);
    const file = fileOfVersion(source);
    const launch = prepareInChild.bind(undefined, source, {
      command: [...words, file.path],
      cwd: folder.root,
      env: { ...process.env },
      isSandbox: false,
      grace: GRACE_MS,
      prepare: [],
      cleanUp: file.remove,
    });
    try {
      // Its start is the plugin's own doing, unlike that of an engine.
      return meter.during(name, "its start", timeLimit(options.timeout, true), launch);
    } catch (error) {
      file.remove();
      if (!(error instanceof Breakdown)) throw error;
      throw new PluginError({
        message: explain(error, words[0]),
        location: folder.display(source.file),
      });
    }
  },
};
