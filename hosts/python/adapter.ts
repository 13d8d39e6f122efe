// The adapter for Python, embedded or in child processes.
import { constants } from "node:os";
import type {
  Adapter,
  HostFolder,
  HostOptions,
  Log,
  PluginInstance,
  PluginSource,
} from "../../src/adapter.ts";
import { prepareInChild } from "../process/instance.ts";
import type { Files, JsonEngine } from "../shared/json-engine.ts";
import { embed, whyNotEmbeddable } from "./embedded.ts";
import { findInterpreter, type Interpreter } from "./interpreter.ts";
import { readPython } from "./source.ts";

/** How long to wait for an unloaded plugin's threads, where they are not daemons. */
const THREAD_GRACE_SECONDS = 2;
/** What _plugbus/main_thread.py listens to. Windows has no such signal. */
const INTERRUPT = (constants.signals as Partial<typeof constants.signals>).SIGURG;

let lastId = 0;

function awaitThreads(engine: JsonEngine, names: ReadonlyMap<number, string>, log: Log): void {
  const stuck = engine.tell("await_threads", [...names.keys()], THREAD_GRACE_SECONDS) as [
    number,
    string,
  ][];
  for (const [id, thread] of stuck) {
    log.warn(`${names.get(id) ?? ""} left the thread "${thread}" running, which is cut off`);
  }
}

export class PythonAdapter implements Adapter {
  readonly language = "python";
  readonly extensions = [".py"];
  readonly sandboxed = false;
  readonly scripts = { entryFiles: ["__init__.py"], ignored: /^api\.py$/ };
  readonly #interpreters = new Map<string | undefined, Interpreter>();
  /** Hosts that share the interpreter must not import each other's plugins. */
  readonly #number = ++lastId;
  #embedded: JsonEngine | undefined;
  #saidWhyNotEmbedded = false;
  /** The names of unloaded plugins that left threads behind, which may still log. */
  readonly #lingering = new Map<number, string>();

  constructor(readonly ownsProcess: boolean) {}

  prepare(source: PluginSource): PluginInstance {
    const { file, folder, sources, options, hostOptions, log } = source;
    const files: Files = {
      exists: (path) => sources.exists(path),
      read: (path) => readPython(sources, path),
    };
    const prepare = [file, folder.root, folder.scriptFolder(this), this.#number, files.read(file)];
    const isolated = options.isolation === "process";
    const interpreter = this.#interpreter(
      folder.root,
      (isolated ? options.python : undefined) ?? hostOptions.python,
    );
    const obstacle = isolated ? undefined : whyNotEmbeddable(interpreter);
    if (!isolated && obstacle === undefined) {
      return this.#prepareEmbedded(source, interpreter, prepare, files);
    }

    if (obstacle !== undefined && !this.#saidWhyNotEmbedded) {
      this.#saidWhyNotEmbedded = true;
      log.warn(
        `Python plugins run in child processes, where events are slower, because ${obstacle}`,
      );
    }
    return prepareInChild(source, {
      supervisor: "python/supervisor.js",
      env: { PYTHON_BIN: interpreter.executable },
      interrupt: INTERRUPT,
      prepare,
      files,
      afterDispose(engine, id, leftThreads) {
        if (leftThreads) awaitThreads(engine, new Map([[id, source.name]]), log);
      },
    });
  }

  describeEngine({ root }: HostFolder, { python }: HostOptions): string {
    const interpreter = this.#interpreter(root, python);
    const way = whyNotEmbeddable(interpreter) === undefined ? "embedded" : "in child processes";
    return `Python ${interpreter.version.join(".")}, ${way}: ${interpreter.executable}`;
  }

  close(log: Log): void {
    if (!this.#embedded || this.#lingering.size === 0) return;
    awaitThreads(this.#embedded, this.#lingering, log);
    for (const id of this.#lingering.keys()) this.#embedded.detach(id);
    this.#lingering.clear();
  }

  /** Only one that works is remembered: a broken one may be mended while the host runs. */
  #interpreter(root: string, configured: string | undefined): Interpreter {
    const interpreter = this.#interpreters.get(configured) ?? findInterpreter(root, configured);
    this.#interpreters.set(configured, interpreter);
    return interpreter;
  }

  #prepareEmbedded(
    { name }: PluginSource,
    interpreter: Interpreter,
    prepare: unknown[],
    files: Files,
  ): PluginInstance {
    const engine = (this.#embedded ??= embed(interpreter));
    const id = ++lastId;
    engine.tell("prepare", id, ...prepare);
    return {
      interruptSignal: INTERRUPT,
      start(scope) {
        engine.attach(id, scope, files);
        engine.tell("start", id, name);
      },
      stop() {
        engine.tell("stop", id);
        return undefined;
      },
      dispose: () => {
        const leftThreads = engine.tell("dispose", id);
        if (leftThreads) this.#lingering.set(id, name);
        else engine.detach(id);
      },
    };
  }
}
