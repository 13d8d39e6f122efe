import type { Adapter, PluginInstance, PluginSource } from "../../src/adapter.ts";
import type { Log } from "../../src/log.ts";
import { findInterpreter } from "./interpreter.ts";
import { PythonRuntime } from "./runtime.ts";
import { readPython } from "./source.ts";

/** How long the host's end waits for threads that are not daemons. */
const THREAD_GRACE_SECONDS = 2;

/** A process can hold one interpreter. */
let shared: PythonRuntime | undefined;

function startRuntime({ folder, hostOptions }: PluginSource): PythonRuntime {
  const interpreter = findInterpreter(folder.root, hostOptions.python);
  shared ??= new PythonRuntime(interpreter);
  const running = shared.interpreter.executable;
  if (running === interpreter.executable) return shared;
  throw new Error(`${interpreter.executable} cannot start: this process already runs ${running}`);
}

export class PythonAdapter implements Adapter {
  readonly language = "python";
  readonly extensions = [".py"];
  readonly sandboxed = false;
  readonly scripts = { entryFiles: ["__init__.py"], ignoredFiles: ["api.py"] };
  /** An error is kept too, so that a missing Python is looked for once and not for each script. */
  #runtime: PythonRuntime | Error | undefined;
  /** The names of unloaded plugins that left threads behind, which may still log. */
  readonly #lingering = new Map<number, string>();

  prepare(source: PluginSource): PluginInstance {
    const { file, folder, sources } = source;
    const runtime = this.#start(source);
    const id = runtime.newPluginId();
    let name = "";
    runtime.tell(
      "prepare",
      id,
      file,
      folder.root,
      folder.scriptFolder(this),
      readPython(sources, file),
    );
    return {
      start(scope) {
        name = scope.name;
        runtime.attach(id, scope, sources);
        runtime.tell("start", id);
      },
      stop() {
        runtime.tell("stop", id);
        return undefined;
      },
      dispose: () => {
        const leftThreads = runtime.tell("dispose", id);
        if (leftThreads) this.#lingering.set(id, name);
        else runtime.detach(id);
      },
    };
  }

  close(log: Log): void {
    const runtime = this.#runtime;
    if (!(runtime instanceof PythonRuntime) || this.#lingering.size === 0) return;
    const ids = [...this.#lingering.keys()];
    const stuck = runtime.tell("await_threads", ids, THREAD_GRACE_SECONDS) as [number, string][];
    for (const [id, thread] of stuck) {
      const plugin = this.#lingering.get(id) ?? "";
      log.warn(`${plugin} left the thread "${thread}" running; the host ends without it`);
    }
    for (const id of ids) runtime.detach(id);
    this.#lingering.clear();
  }

  #start(source: PluginSource): PythonRuntime {
    try {
      this.#runtime ??= startRuntime(source);
    } catch (error) {
      this.#runtime = error as Error;
    }
    if (this.#runtime instanceof Error) throw this.#runtime;
    return this.#runtime;
  }
}
