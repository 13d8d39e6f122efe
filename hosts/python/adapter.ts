// The adapter for Python, embedded or in child processes.
import { constants } from "node:os";
import path from "node:path";
import {
  type Adapter,
  contains,
  type DebugConsole,
  type Handler,
  type HostFolder,
  type HostOptions,
  isIsolated,
  type Log,
  type PluginInstance,
  type PluginSource,
  type Scope,
} from "../../src/adapter.ts";
import { prepareInChild } from "../process/instance.ts";
import type { JsonEngine, OwnRequests } from "../shared/json-engine.ts";
import { debuggerRequests, whyNoDebugger } from "./debugger.ts";
import { borrowProcess, embed, whyNotEmbeddable } from "./embedded.ts";
import { candidates, findInterpreter, type Interpreter, probe } from "./interpreter.ts";
import { recallOrProbe } from "./remembered.ts";
import { SignalRelay } from "./signals.ts";
import { readPython } from "./source.ts";
import { awaitThreads, clearAway } from "./threads.ts";

/** What _plugbus/main_thread.py listens to. Windows has no such signal. */
const INTERRUPT = (constants.signals as Partial<typeof constants.signals>).SIGURG;
/** How long a child has to give in to it. */
const INTERRUPT_FOR_MS = 250;

/** Plugins use `unittest.mock` too. */
const TEST_IMPORT = /^(import|from) (pytest|nose2?|unittest(?!\.mock| import mock))\b/m;

let lastId = 0;

export class PythonAdapter implements Adapter {
  readonly language = "python";
  readonly extensions = [".py"];
  readonly sandboxed = false;
  readonly scripts = { entryFiles: ["__init__.py"], ignored: /^api\.py$/, testImport: TEST_IMPORT };
  readonly #interpreters = new Map<string | undefined, Interpreter>();
  /** Hosts that share the interpreter must not import each other's plugins. */
  readonly #number = ++lastId;
  #embedded: JsonEngine | undefined;
  #saidWhyNotEmbedded = false;
  /** The Python that the folder suggested when the first plugin came. */
  #firstChoice: string | undefined;
  /** The names of unloaded plugins that left threads behind, which may still log. */
  readonly #lingering = new Map<number, string>();
  /** The id that each embedded plugin had when it last started. */
  readonly #lastVersions = new Map<string, number>();
  readonly #signals: SignalRelay;
  #giveBackProcess: (() => void) | undefined;

  constructor(
    private readonly ownsProcess: boolean,
    private readonly debug?: DebugConsole,
  ) {
    this.#signals = new SignalRelay(ownsProcess);
  }

  prepare(source: PluginSource): PluginInstance {
    let started: Scope | undefined;
    const instance = this.#prepare(source, (scope) => (started = scope));
    const dispose = instance.dispose.bind(instance);
    instance.dispose = (): void => {
      if (started) this.#signals.forget(started);
      dispose();
    };
    return instance;
  }

  describeEngine({ root }: HostFolder, { python }: HostOptions): string {
    const interpreter = this.#interpreter(root, python);
    const way = whyNotEmbeddable(interpreter) === undefined ? "embedded" : "in child processes";
    return `Python ${interpreter.version.join(".")}, ${way}: ${interpreter.executable}`;
  }

  close(log: Log): void {
    if (!this.#embedded) return;
    if (this.#lingering.size > 0) awaitThreads(this.#embedded, this.#lingering, log);
    for (const id of this.#lingering.keys()) this.#embedded.detach(id);
    this.#lingering.clear();
    this.#giveBackProcess?.();
    this.#giveBackProcess = undefined;
  }

  #prepare(source: PluginSource, onStart: (scope: Scope) => void): PluginInstance {
    const { file, folder, sources, options, hostOptions, log } = source;
    const prepare = [
      file,
      folder.root,
      folder.scriptFolder(this),
      this.#number,
      readPython(sources, file),
    ];
    const configured = (isIsolated(options) ? options.python : undefined) ?? hostOptions.python;
    const lateVenv = configured === undefined ? this.#lateVenv(source) : undefined;
    const isolated = isIsolated(options) || lateVenv !== undefined;
    const interpreter = this.#interpreter(folder.root, configured ?? lateVenv);
    const obstacle = isolated ? undefined : whyNotEmbeddable(interpreter);
    const requestsOf = (scope: Scope): OwnRequests => {
      onStart(scope);
      return {
        exists: (path: string) => sources.exists(path),
        read: (path: string) => readPython(sources, path),
        // For a function that is passed again and again: forgetting it each time takes a message.
        keep: (handler: Handler) => {
          handler.hold();
        },
        ...this.#signals.requestsOf(scope, log),
        ...debuggerRequests(scope, this.debug, whyNoDebugger(this.ownsProcess, isolated, obstacle)),
      };
    };
    if (!isolated && obstacle === undefined) {
      return this.#prepareEmbedded(source, interpreter, prepare, requestsOf);
    }

    if (obstacle !== undefined && !this.#saidWhyNotEmbedded) {
      this.#saidWhyNotEmbedded = true;
      log.warn(
        `Python plugins run in child processes, where events are slower, because ${obstacle}`,
      );
    }
    return prepareInChild(source, {
      supervisor: "python/supervisor.js",
      env: { ...process.env, PYTHON_BIN: interpreter.executable },
      isSandbox: false,
      interrupt: INTERRUPT,
      grace: INTERRUPT === undefined ? 0 : INTERRUPT_FOR_MS,
      prepare,
      requestsOf,
      afterDispose(engine, id, leftThreads) {
        if (leftThreads) awaitThreads(engine, new Map([[id, source.name]]), log);
      },
    });
  }

  /** A package's requirements may be in a venv that was made for it while this host ran. */
  #lateVenv({ name, file, folder, log }: PluginSource): string | undefined {
    const [choice = ""] = candidates(folder.root, undefined);
    this.#firstChoice ??= choice;
    const isPackage = contains(path.join(folder.plugins, "node_modules"), file);
    if (!isPackage || choice === this.#firstChoice || !path.isAbsolute(choice)) return undefined;
    log.info(`${name} runs in a child process until the host restarts, as the venv is new`);
    return choice;
  }

  /** Only one that works is remembered: a broken one may be mended while the host runs. */
  #interpreter(root: string, configured: string | undefined): Interpreter {
    // Another program's host leaves nothing in the user's cache, and `check` should really ask.
    const ask = this.ownsProcess ? recallOrProbe : probe;
    const interpreter =
      this.#interpreters.get(configured) ?? findInterpreter(root, configured, ask);
    this.#interpreters.set(configured, interpreter);
    return interpreter;
  }

  #prepareEmbedded(
    { name, log }: PluginSource,
    interpreter: Interpreter,
    prepare: unknown[],
    requestsOf: (scope: Scope) => OwnRequests,
  ): PluginInstance {
    const engine = (this.#embedded ??= embed(interpreter, this.ownsProcess));
    this.#giveBackProcess ??= borrowProcess(engine);
    const id = ++lastId;
    engine.tell("prepare", id, ...prepare);
    return {
      interruptSignal: INTERRUPT,
      start: (scope) => {
        const lastVersion = this.#lastVersions.get(name);
        if (lastVersion !== undefined) clearAway(engine, lastVersion, name, log);
        this.#lastVersions.set(name, id);
        engine.attach(id, scope, requestsOf(scope));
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
