// Starts CPython inside this process.
import path from "node:path";
import { isMainThread } from "node:worker_threads";
import type { LibraryHandle } from "koffi";
import { CString, ffi, packageFile } from "../../src/adapter.ts";
import { CallbackPool } from "../shared/c-callbacks.ts";
import { type HostSide, type Transport, JsonEngine, type Run } from "../shared/json-engine.ts";
import type { Interpreter } from "./interpreter.ts";

/** More than a PyPreConfig takes in any version. Python fills it in, and we never look inside. */
const PRECONFIG_BYTES = 512;

/** How many functions _plugbus/embedded.py gives us. */
const ENTRIES = 3;

const callbacks = new CallbackPool(
  [["void *", "str"], ["void *", "int", "str", "str"], ["void"]],
  1,
);

/** Referred to for good, or koffi would unload it: numpy and others do not survive a restart. */
let libpython: LibraryHandle | undefined;
/** A process can hold one interpreter. */
let running: { executable: string; engine: JsonEngine } | undefined;

export function whyNotEmbeddable({
  version,
  executable,
  library,
  ctypes,
}: Interpreter): string | undefined {
  const name = `${executable} (Python ${version.join(".")})`;
  if (running?.executable === executable) return undefined;
  if (!isMainThread) return "the host runs in a worker thread";
  if (libpython) return "this process already holds another Python";
  // It takes koffi's switch of stacks for an overflow:
  // https://github.com/python/cpython/issues/139653
  if (version.join(".") === "3.14.0") return `${name} cannot be embedded, though 3.14.1 can`;
  if (!ctypes) return `${name} was built without ctypes`;
  if (library !== null) return undefined;
  return `${name} has no shared libpython (Debian has it as libpython${version[0]}.${version[1]}; a build from source needs --enable-shared)`;
}

function initialize({ executable, library }: Interpreter): LibraryHandle {
  const koffi = ffi();
  // Extension modules expect to find Python's symbols in the process.
  const python = koffi.load(library, { global: true });

  // As the python command does, which gives UTF-8 file names even in the C locale.
  const preconfig = Buffer.alloc(PRECONFIG_BYTES);
  const status = koffi.struct({ type: "int", origin: "str", message: "str", exitCode: "int" });
  python.func("void PyPreConfig_InitPythonConfig(void *)")(preconfig);
  const result = python.func("Py_PreInitialize", status, ["void *"])(preconfig) as {
    type: number;
    message: string | null;
  };
  if (result.type !== 0) {
    throw new Error(`Python cannot start: ${result.message ?? "no reason given"}`);
  }

  // From its program name Python finds its venv. PYTHONHOME would leak into child processes.
  const name = python.func("void *Py_DecodeLocale(const char *, void *)")(
    executable,
    null,
  ) as bigint;
  python.func("void Py_SetProgramName(void *)")(name);
  const withSignalHandlers = 0;
  python.func("void Py_InitializeEx(int)")(withSignalHandlers);
  return python;
}

function bootstrap(args: (bigint | number)[]): string {
  const runtime = path.dirname(path.dirname(packageFile("hosts/python/_plugbus/__init__.py")));
  const api = path.dirname(packageFile("api/api.py"));
  // Our modules are imported once, and then their folders are no part of the search path.
  return [
    "import sys",
    `sys.path[:0] = ${JSON.stringify([runtime, api])}`,
    "import _plugbus.embedded, api, host",
    "del sys.path[:2]",
    `_plugbus.embedded.connect(${args.join(", ")})`,
  ].join("\n");
}

function start(interpreter: Interpreter, host: HostSide): Transport {
  const koffi = ffi();
  libpython = initialize(interpreter);

  // Python copies a reply at once, so only the latest needs keeping.
  let latestReply: CString;
  const reply = (text: string | null): bigint | null => {
    if (text === null) return null;
    latestReply = new CString(text);
    return latestReply.address;
  };
  const { addresses } = callbacks.take([
    (message: string) => reply(host.request(message)),
    (plugin: number, event: string, payload: string) => reply(host.send(plugin, event, payload)),
    host.wake.bind(host),
  ]);
  const entries = koffi.alloc("void *", ENTRIES) as bigint;
  const code = bootstrap([...addresses, entries, koffi.config().sync_stack_size ?? 0]);
  const failed =
    libpython.func("int PyRun_SimpleStringFlags(const char *, void *)")(code, null) !== 0;
  // Python's threads run whenever the host is not in Python. Each entry takes the GIL for itself.
  libpython.func("void *PyEval_SaveThread()")();
  if (failed) throw new Error("Python cannot start: see its traceback on standard error");

  const [request, runWithText, runWithData] = koffi.decode(entries, "void *", ENTRIES) as bigint[];
  const runner = koffi.proto("str", ["int64_t", "str", "str"]);
  koffi.free(entries);
  return {
    request: koffi.decode(request, koffi.proto("str", ["str"])) as Transport["request"],
    runWithText: koffi.decode(runWithText, runner) as Run,
    runWithData: koffi.decode(runWithData, runner) as Run,
  };
}

/** Starts CPython inside this process, unless it already runs. */
export function embed(interpreter: Interpreter): JsonEngine {
  if (running) return running.engine;
  const engine = new JsonEngine((host) => start(interpreter, host));
  running = { executable: interpreter.executable, engine };
  // The interpreter is never finalized, so nothing else would run atexit or flush open files.
  process.once("exit", () => engine.tell("exit"));
  return engine;
}
