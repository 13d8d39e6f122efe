// The host's side of _plugbus/debugger.py: pdb's input and output, or why there are none.
import { type DebugConsole, meter, type Scope } from "../../src/adapter.ts";
import type { OwnRequests } from "../shared/json-engine.ts";

const RUN = "plugbus run --debug";
const OWN_DEBUGGER = "set PYTHONBREAKPOINT to a debugger that has a connection of its own";

/** What `--debug` alone does not mend, and what to do. `obstacle` keeps Python out of the host. */
export function whyNoDebugger(
  ownsProcess: boolean,
  isolated: boolean,
  obstacle: string | undefined,
): string | undefined {
  if (!ownsProcess) return `inside a program; run the plugin with ${RUN}, or ${OWN_DEBUGGER}`;
  if (isolated) return `in a process of its own; give the plugin isolation = none, and use ${RUN}`;
  if (obstacle === undefined) return undefined;
  return `in a child process, where Python runs because ${obstacle}; choose another python, or ${OWN_DEBUGGER}`;
}

export function debuggerRequests(
  { name }: Scope,
  debug: DebugConsole | undefined,
  whyNot: string | undefined,
): OwnRequests {
  if (!debug || whyNot !== undefined) {
    return { whyNoDebugger: () => whyNot ?? `here; start the host with ${RUN}` };
  }
  return {
    whyNoDebugger: () => undefined,
    debuggerWrite: debug.write.bind(debug),
    // On the meter, so that Ctrl-C also ends a host whose prompt is that of a plugin's thread.
    debuggerRead: () => meter.during(name, "the debugger", Infinity, debug.readLine.bind(debug)),
  };
}
