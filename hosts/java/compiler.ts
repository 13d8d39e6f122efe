// Compiles Java plugins in a JVM of its own, which is several times as quick from the second time on.
import path from "node:path";
import { clearTimeout, setTimeout } from "node:timers";
import { Breakdown, PluginError, type PluginSource } from "../../src/adapter.ts";
import type { Member } from "../process/command.ts";
import { Conversation } from "../process/conversation.ts";
import { JsonEngine } from "../shared/json-engine.ts";
import { findJdk, launchOf, WITHOUT_USERS_FLAGS } from "./jdk.ts";

/** It takes more memory than the plugins do, so it does not stay for long. */
const IDLE_MS = 30_000;
const QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xss8m"];
const CLASS_FILE = /^[\p{L}_$][\p{L}\p{N}_$]*\.java$/u;
const ID = 1;

/** Only the plugin's JVM looks into it. */
export type Classes = readonly unknown[];

let compiler: { conversation: Conversation; java: string; timer?: NodeJS.Timeout } | undefined;
/** The plugin that is being compiled, whose log gets what the compiler prints. */
let current: PluginSource | undefined;

function dismiss(): void {
  clearTimeout(compiler?.timer);
  compiler?.conversation.close();
  compiler = undefined;
}

function connect(): Conversation {
  const { java } = findJdk();
  if (compiler?.conversation.ended || compiler?.java !== java) dismiss();
  if (!compiler) {
    const launch = launchOf("plugbus.compiler.Compiler", QUICK_START);
    const kind = {
      ...launch,
      env: { ...launch.env, ...WITHOUT_USERS_FLAGS },
      isSandbox: true,
      grace: 0,
    };
    const conversation = new Conversation(kind, (level, line) =>
      current?.log.write(level, "javac", line),
    );
    compiler = { conversation, java };
  }
  clearTimeout(compiler.timer);
  compiler.timer = setTimeout(dismiss, IDLE_MS).unref();
  return compiler.conversation;
}

/** Hands the compiler the files that it asks for, so that those are the ones that are watched. */
class Files {
  readonly #searched = new Set<string>();
  /** Why one could not be read. */
  problem: unknown;

  constructor(
    private readonly source: PluginSource,
    private readonly homes: readonly string[],
  ) {}

  /** The helpers in a package, by their classes' names. */
  readonly list = (packageName: string): Record<string, string> => {
    const { sources, folder } = this.source;
    const prefix = packageName ? `${packageName}.` : "";
    const folders = this.homes.map((home) => path.join(home, ...packageName.split(".")));
    for (const each of folders) this.#searched.add(each);
    const files = folders
      .toReversed()
      .flatMap((each) => sources.list(each, ".java"))
      .filter((file) => CLASS_FILE.test(path.basename(file)) && !sources.isEntry(file));
    return Object.fromEntries(
      files.map((file) => [prefix + path.basename(file, ".java"), folder.display(file)]),
    );
  };

  readonly read = (shown: string): string => {
    const { sources, folder } = this.source;
    try {
      return sources.text(path.resolve(folder.root, shown)).replace(/^#!/, "//");
    } catch (error) {
      this.problem ??= error;
      return "";
    }
  };

  /** The class that was missing may be about to arrive. */
  watchForMore(): void {
    for (const each of this.#searched) this.source.sources.watchList(each, ".java");
  }
}

/** `homes` are the folders with its helpers, the nearest first. Throws a PluginError. */
export function compile(
  source: PluginSource,
  homes: readonly string[],
  classPath: readonly string[],
): Classes {
  const files = new Files(source, homes);
  const conversation = connect();
  const host = new JsonEngine(() => ({ tell: (message) => conversation.tell(member, message) }));
  const member: Member = { id: ID, source, host, kept: undefined, onCrash: () => undefined };
  host.offer(ID, { list: files.list, read: files.read });
  const job = {
    file: source.folder.display(source.file),
    classPath,
    checksLoops: source.options.timeout > 0,
  };
  current = source;
  try {
    const classes = host.tell("compile", ID, job) as Classes;
    if (files.problem !== undefined) throw files.problem as Error;
    return classes;
  } catch (error) {
    files.watchForMore();
    if (error instanceof Breakdown) {
      throw new PluginError({ message: `the compiler is gone: ${error.message}` });
    }
    throw (files.problem ?? error) as Error;
  } finally {
    current = undefined;
  }
}
