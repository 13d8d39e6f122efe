// The adapter for any language: it runs the plugin's option `command`, and speaks the protocol to it.
import path from "node:path";
import { type Adapter, Breakdown, PluginError, stat } from "../../src/adapter.ts";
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

export const commandAdapter: Adapter = {
  language: "command",
  extensions: [],
  sandboxed: false,
  runsCommands: true,

  prepare(source) {
    const { file, folder, options, sources } = source;
    // The command reads the file itself. This has the host notice an edit.
    sources.bytes(file);
    try {
      return prepareInChild(source, {
        command: [...resolve(folder.root, options.command ?? []), file],
        cwd: folder.root,
        env: { ...process.env },
        isSandbox: false,
        grace: GRACE_MS,
        prepare: [],
      });
    } catch (error) {
      if (!(error instanceof Breakdown)) throw error;
      const cause = error.message.replace(/^it crashed: /, "");
      const advice = cause.includes("could not start")
        ? "see the option command"
        : "it must answer the host on descriptor 3, as docs/protocol.md describes";
      throw new PluginError({ message: `${cause}; ${advice}`, location: folder.display(file) });
    }
  },
};
