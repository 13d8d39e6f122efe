// Runs async functions, each in a coroutine of its own that the host resumes after a wait.
//
// A wait leaves its request here and yields. coroutines.lua passes that up through the script's own
// coroutines, and only when it has arrived is the operation begun.
import { type Failure, Handler, PluginError, summarize, type Value } from "../../src/adapter.ts";
import type { Operation } from "../shared/perform.ts";
import type { Bridge } from "./bridge.ts";
import type { HostFunction, LuaThread } from "./engine.ts";
import { captureFailure, raiseHere } from "./failures.ts";
import { createMarker, hasMetatable, type Marker } from "./markers.ts";

const NOT_ASYNC = "only a function made by api.async can wait";
const CANNOT_YIELD =
  "Lua cannot wait inside a callback of table.sort, gsub, require and the like, even under api.async";

/** An operation that waits, as a script calls it. */
export interface Waiting {
  readonly name: string;
  readonly operation: Operation;
  readonly readArguments: (L: LuaThread) => unknown[];
  readonly pushResult: (L: LuaThread, result: Value) => void;
}

/** A call that the host has put off, and where its function is defined. */
export interface Answer {
  readonly id: number;
  readonly location: string | undefined;
}

export interface Task {
  readonly id: number;
  readonly thread: LuaThread;
  /** Who gets its result. */
  answers: readonly Answer[] | undefined;
}

type Stage = "waiting" | "finished" | "failed";

const noCall = (): undefined => undefined;

export class Tasks {
  /** Holds each task's coroutine, and keeps scripts from resuming it. See coroutines.lua. */
  readonly held: Marker;
  /** What has been started by plain code and is waiting, by the id in the value that it got. */
  readonly #unfinished = new Map<number, Task>();
  readonly #bridge: Bridge;
  #unfinishedType: Marker | undefined;
  /** Lua 5.4's own `coroutine.close`. */
  #close: number | undefined;
  #lastId = 0;
  /** On its way up from a wait. */
  #request: { operation: Operation; args: unknown[] } | undefined;
  /** On its way down to a wait. */
  #outcome: { kind: string; value: Value } | undefined;
  #autopsy: { thread: LuaThread; failure?: Failure } | undefined;

  constructor(bridge: Bridge) {
    this.#bridge = bridge;
    this.held = createMarker(bridge.running);
  }

  /** Pops the function that closes a coroutine, or nil. */
  adoptClose(L: LuaThread): void {
    if (L.type(-1) === "function") this.#close = L.keep();
    else L.setTop(-2);
  }

  /** Also what a wait yields, and the mark of an async function: scripts cannot get hold of it. */
  readonly isAsync: HostFunction = (L) => {
    L.pushBoolean(this.#bridge.isAsync);
    return 1;
  };

  bind({ name, operation, readArguments, pushResult }: Waiting): HostFunction {
    const afterWait: HostFunction = (L) => {
      const outcome = this.#outcome;
      this.#outcome = this.#request = undefined;
      if (!outcome) return raiseHere(L, `${name}: ${CANNOT_YIELD}`);
      if (outcome.kind === "error") return raiseHere(L, outcome.value as string);
      pushResult(L, outcome.value);
      return 1;
    };
    return (L) => {
      if (!this.#bridge.isAsync) return raiseHere(L, `${name}: ${NOT_ASYNC}`);
      if (!L.isYieldable()) return raiseHere(L, `${name}: ${CANNOT_YIELD}`);
      const args = readArguments(L);
      const { verdict } = this.#bridge.limits;
      if (verdict !== undefined) return raiseHere(L, verdict);
      this.#request = { operation, args };
      L.setTop(0);
      L.pushFunction(this.isAsync);
      return L.yield(afterWait);
    };
  }

  /** For the host: pops a function and its arguments, and runs it up to its first wait. */
  run(L: LuaThread, args: number, answer?: Answer): void {
    const task = this.#create(L, args);
    task.answers = answer && [answer];
    this.#conclude(L, task, this.#advance(L, task, args));
  }

  /** The same for plain code, which gets the results, the error, or a token for the call. */
  readonly start: HostFunction = (L) => {
    const args = L.top() - 1;
    const task = this.#create(L, args);
    const { thread } = task;
    const stage = this.#advance(L, task, args);
    if (stage === "waiting") return this.#pushUnfinished(L, task);
    const results = stage === "failed" ? 1 : thread.top();
    if (!L.reserve(results + 4)) return raiseHere(L, "too many results");
    thread.moveTo(L, results);
    this.#dismiss(L, task, stage);
    return stage === "failed" ? L.raise() : results;
  };

  /** The task that the value on top stands for, if it is still waiting. */
  findUnfinished(L: LuaThread): Task | undefined {
    if (!hasMetatable(L, -1, this.#unfinishedType)) return undefined;
    L.pushContents(-1);
    const id = Number(L.toNumber(-1));
    L.setTop(-2);
    return this.#unfinished.get(id);
  }

  #pushUnfinished(L: LuaThread, task: Task): 1 {
    this.#unfinished.set(task.id, task);
    const fields = { __name: "pending api.async call", __metatable: false };
    this.#unfinishedType ??= createMarker(L, fields);
    L.pushNumber(task.id);
    L.box();
    L.pushKept(this.#unfinishedType.reference);
    L.setMetatable();
    return 1;
  }

  #create(L: LuaThread, args: number): Task {
    L.pushKept(this.held.reference);
    const thread = L.pushThread();
    if (!thread.reserve(args + 1)) throw new Error("stack overflow");
    L.pushBoolean(true);
    L.setField();
    L.setTop(-2);
    L.moveTo(thread, args + 1);
    return { id: ++this.#lastId, thread, answers: undefined };
  }

  /** One stretch: until the task has begun a wait, or has ended. */
  #advance(L: LuaThread, task: Task, args: number): Stage {
    const bridge = this.#bridge;
    for (let given = args; ; given = 0) {
      const outer = bridge.isAsync;
      bridge.isAsync = true;
      const progress = task.thread.resume(L, given);
      bridge.isAsync = outer;
      const request = this.#request;
      this.#outcome = this.#request = undefined;
      // Each coroutine counts its instructions anew, so a short one never meets the hook.
      bridge.limits.checkMemory();
      if (progress !== "suspended") return progress;
      task.thread.setTop(-2);
      if (!request) continue;
      try {
        const then = new Handler({ run: this.#resume.bind(this, task), call: noCall });
        bridge.perform(L, request.operation, [then, ...request.args]);
        return "waiting";
      } catch (error) {
        this.#outcome = { kind: "error", value: summarize(error) };
      }
    }
  }

  #resume(task: Task, kind: string, value: Value): void {
    this.#bridge.enter(0, (L) => {
      this.#outcome = { kind, value };
      this.#conclude(L, task, this.#advance(L, task, 0));
    });
  }

  /** Gives the result or the error to those who wait. With nobody, an error is thrown. */
  #conclude(L: LuaThread, task: Task, stage: Stage): void {
    if (stage === "waiting") return;
    const bridge = this.#bridge;
    const { thread, answers = [] } = task;
    if (stage === "finished") {
      thread.setTop(1);
      thread.moveTo(L, 1);
      this.#dismiss(L, task, stage);
      for (const { id, location } of answers) {
        bridge.perform(L, "finish", [id, bridge.readResult(L, location)]);
      }
      return;
    }
    const failure = this.#examine(L, thread);
    this.#dismiss(L, task, stage);
    // The scope puts a timeout into words, and gives it to the call that has started the task.
    if (answers.length === 0 || bridge.limits.verdict !== undefined) throw new PluginError(failure);
    for (const { id } of answers) {
      bridge.perform(L, "finishWithError", [id, failure.message, failure.location, failure.trace]);
    }
  }

  #examine(L: LuaThread, thread: LuaThread): Failure {
    const autopsy: { thread: LuaThread; failure?: Failure } = { thread };
    this.#autopsy = autopsy;
    // Protected, since the error's `__tostring` may fail.
    L.pushFunction(this.#capture);
    thread.moveTo(L, 1);
    L.protectedCall(1, 0);
    this.#autopsy = undefined;
    return autopsy.failure ?? { message: L.toText(-1) };
  }

  readonly #capture: HostFunction = (L) => {
    const autopsy = this.#autopsy;
    if (autopsy) autopsy.failure = captureFailure(L, autopsy.thread);
    return 0;
  };

  #dismiss(L: LuaThread, { id, thread }: Task, stage: Stage): void {
    const pushThread = (): void => {
      thread.reserve(1);
      thread.pushSelf();
      thread.moveTo(L, 1);
    };
    const top = L.top();
    this.#unfinished.delete(id);
    if (stage === "failed" && this.#close !== undefined) {
      L.pushKept(this.#close);
      pushThread();
      L.protectedCall(1, 0);
    }
    L.pushKept(this.held.reference);
    pushThread();
    L.pushNil();
    L.setField();
    L.setTop(top);
  }
}
