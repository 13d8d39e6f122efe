// One plugin in a Lua state of its own.
import { PluginError, summarize } from "../../src/adapter.ts";
import type { Sandbox, SandboxScope } from "../shared/sandbox.ts";
import { Bridge } from "./bridge.ts";
import type { HostFunction, LuaState } from "./engine.ts";
import { parseMessage, raiseHere } from "./failures.ts";
import { type Fields, pushFields } from "./fields.ts";
import type { Chunk, LuaModules } from "./modules.ts";
import { apiFunctions } from "./operations.ts";
import { LuaOutput } from "./output.ts";
import type { OwnChunk } from "./own-code.ts";
import { Tasks } from "./tasks.ts";

/** Where the two tables that all our chunks get are on the stack. */
const [API, HOST] = [1, 2];

export class LuaPlugin implements Sandbox {
  readonly #state: LuaState;
  readonly #modules: Pick<LuaModules, "find">;
  readonly #main: number;
  #output: LuaOutput | undefined;

  constructor(state: LuaState, main: Chunk, modules: Pick<LuaModules, "find">) {
    const L = state.main;
    this.#state = state;
    this.#modules = modules;
    if (!L.compile(main.code, `@${main.name}`)) {
      throw new PluginError(parseMessage(L.toText(-1), main.name));
    }
    this.#main = L.keep();
  }

  start(scope: SandboxScope): void {
    const L = this.#state.main;
    this.#state.openLibraries();
    const bridge = new Bridge(this.#state, scope);
    const tasks = new Tasks(bridge);
    const output = (this.#output = new LuaOutput(bridge));
    pushFields(L, apiFunctions(bridge, tasks, output));
    pushFields(L, this.#hostFunctions(bridge, tasks, output));
    this.#runOwn("sandbox", () => {
      bridge.data.pushNull(L);
      L.pushNumber(Math.floor(Math.random() * 2 ** 31));
    });
    this.#runOwn("libraries");
    this.#runOwn("coroutines", () => {
      L.pushKept(tasks.held.reference);
    });
    tasks.adoptClose(L);
    L.setTop(0);
    bridge.limits.begin();
    bridge.call(this.#main, []);
  }

  heldBack(): Record<string, string> {
    return this.#output?.heldBack() ?? {};
  }

  /** With either engine a state is JavaScript's garbage, and goes with this object. */
  dispose(): void {
    this.#output?.flush();
  }

  /** Leaves its result on the stack. */
  #runOwn(name: OwnChunk, pushMore?: () => void): void {
    const L = this.#state.main;
    this.#state.pushOwn(name);
    const chunk = L.top();
    L.pushCopy(API);
    L.pushCopy(HOST);
    pushMore?.();
    if (!L.protectedCall(L.top() - chunk, 0)) throw new Error(L.toText(-1));
  }

  #hostFunctions({ limits }: Bridge, tasks: Tasks, output: LuaOutput): Fields {
    return {
      print: output.print,
      write: output.write,
      isAsync: tasks.isAsync,
      start: tasks.start,
      findModule: this.#findModule,
      mustStop(L) {
        L.pushBoolean(limits.verdict !== undefined);
        return 1;
      },
      checkLimits(L) {
        limits.enforce(L);
        return 0;
      },
    };
  }

  /** Returns a module's compiled chunk and its file. */
  readonly #findModule: HostFunction = (L) => {
    let chunk;
    try {
      chunk = this.#modules.find(L.toText(1));
    } catch (error) {
      return raiseHere(L, summarize(error));
    }
    if (!L.compile(chunk.code, `@${chunk.name}`)) return L.raise();
    L.pushText(chunk.name);
    return 2;
  };
}
