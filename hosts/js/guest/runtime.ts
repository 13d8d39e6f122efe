// Runs before the plugin: sets up its globals, and exports what the host calls.
import { ask, format } from "./host-calls.ts";
import { timeouts } from "./timeouts.ts";
import { installWebGlobals } from "./web-globals.ts";

export { followPromises } from "./activities.ts";
export { connectWeb } from "./web-globals.ts";
export { limitMemory, probe } from "./memory.ts";
export { call, connect, forget, run, runWithData } from "./host-calls.ts";

function printAt(level: string): (...values: unknown[]) => void {
  return (...values) => {
    ask("print", level, format(values));
  };
}

// Ten frames may all be a package's, and leave out the plugin's own line.
Error.stackTraceLimit = 100;
Object.assign(globalThis, timeouts);
installWebGlobals();
Object.assign(console, {
  debug: printAt("DEBUG"),
  log: printAt("INFO"),
  info: printAt("INFO"),
  dir: printAt("INFO"),
  table: printAt("INFO"),
  group: printAt("INFO"),
  trace: printAt("INFO"),
  warn: printAt("WARN"),
  error: printAt("ERROR"),
  assert(holds: unknown, ...values: unknown[]) {
    if (!holds) printAt("ERROR")("Assertion failed:", ...values);
  },
});

// These run code on other threads, block this one, or hold memory that the isolate does not count.
for (const name of ["WebAssembly", "SharedArrayBuffer", "Atomics", "FinalizationRegistry"]) {
  Reflect.deleteProperty(globalThis, name);
}
