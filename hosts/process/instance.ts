// Makes a plugin instance of a child process, in any language.
import {
  type Breakdown,
  type Errand,
  type PluginInstance,
  type PluginSource,
  type Scope,
  timeLimit,
} from "../../src/adapter.ts";
import {
  type Answer,
  type Distance,
  JsonEngine,
  type Message,
  type OwnRequests,
  valueOf,
} from "../shared/json-engine.ts";
import { Command, type Member } from "./command.ts";
import { type ChildKind, Conversation } from "./conversation.ts";
import { PROTOCOL_VERSION } from "./protocol.ts";
import { residentBytes } from "./resident.ts";

export interface ChildPlugin extends ChildKind {
  /** The arguments of the child's command `prepare`. */
  readonly prepare: readonly unknown[];
  /** What the child may ask while it prepares, and afterwards. */
  readonly requests?: OwnRequests;
  /** What it may ask besides, once it has started. */
  readonly requestsOf?: (scope: Scope) => OwnRequests;
  /** Plugins with the same one share a process. */
  readonly group?: string | undefined;
  /** After the child has disposed of the plugin, with its answer. */
  readonly afterDispose?: (engine: JsonEngine, id: number, answer: unknown) => void;
  /** As the plugin goes, even if its process has crashed. */
  readonly onLeave?: () => void;
  /** After the child has gone. */
  readonly cleanUp?: (pid: number) => void;
}

/** The processes of groups, for each host, which its log stands for. */
const groups = new WeakMap<object, Map<string, Conversation>>();
let lastId = 0;

function processFor({ name, log }: PluginSource, plugin: ChildPlugin): Conversation {
  const { group } = plugin;
  const known = groups.get(log) ?? new Map<string, Conversation>();
  const running = group === undefined ? undefined : known.get(group);
  if (running && !running.ended) return running;
  const speaker = group === undefined ? name : `group ${group}`;
  const conversation = new Conversation(plugin, (level, line) => {
    log.write(level, speaker, line);
  });
  if (group !== undefined) groups.set(log, known.set(group, conversation));
  return conversation;
}

function checkVersion(version: unknown): void {
  if (version === PROTOCOL_VERSION) return;
  const theirs =
    version === undefined ? "no version" : `version ${JSON.stringify(version).slice(0, 20)}`;
  const expected = `it must answer hello with {"value":${PROTOCOL_VERSION}}`;
  throw new Error(
    `its process speaks ${theirs} of the protocol, and the host ${PROTOCOL_VERSION}; ${expected}`,
  );
}

class ChildInstance implements PluginInstance, Member, Distance {
  readonly id = ++lastId;
  readonly host: JsonEngine;
  readonly startErrand: PluginInstance["startErrand"];
  readonly #conversation: Conversation;
  #scope: Scope | undefined;
  #isPrepared = false;

  constructor(
    readonly source: PluginSource,
    private readonly plugin: ChildPlugin,
  ) {
    const conversation = (this.#conversation = processFor(source, plugin));
    const steps = this.#preparation(conversation.members.size === 0);
    conversation.members.add(this);
    this.host = new JsonEngine(() => ({
      tell: conversation.tell.bind(conversation, this),
      distance: this,
    }));
    this.host.offer(this.id, plugin.requests ?? {});
    if (source.inBackground) {
      this.startErrand = this.#startInBackground.bind(this, steps);
      return;
    }
    try {
      for (let step = steps.next(); !step.done;) step = steps.next(this.host.tell(...step.value));
    } catch (error) {
      this.#leave();
      throw error;
    }
  }

  get forgetsLater(): boolean {
    return this.plugin.isSandbox || (this.#scope?.guard.hasErrands ?? false);
  }

  get kept(): number | undefined {
    return this.plugin.isSandbox ? this.#scope?.memory.kept() : undefined;
  }

  post(compose: () => Message, errand: Errand, onEnd: Command["onEnd"]): void {
    this.#conversation.post(new Command(this, compose, errand, onEnd));
  }

  /** For what is no code of the plugin's, and has no result. */
  postChore(description: string, compose: () => Message): void {
    const errand: Errand = {
      description,
      isUrgent: false,
      left: timeLimit(this.source.options.timeout, true),
      begin: () => true,
      serve: (operation) => operation(),
      end: () => undefined,
    };
    this.post(compose, errand, undefined);
  }

  onCrash(error: Breakdown): void {
    this.#scope?.fail(error);
  }

  start(scope: Scope): void {
    this.#attach(scope);
    this.host.tell("start", this.id, scope.name);
  }

  settle(): boolean {
    return this.#conversation.settle(this);
  }

  stop(): undefined {
    if (this.#scope && this.#isThere && !this.plugin.isSandbox) this.host.tell("stop", this.id);
  }

  /** The plugins of a group get equal shares. */
  memory(): number | undefined {
    const { child, members } = this.#conversation;
    const bytes = child.pid === undefined ? undefined : residentBytes(child.pid);
    return bytes && bytes / members.size;
  }

  dispose(): void {
    try {
      if (!this.#isThere) return;
      // A sandbox has no last words, so the host need not wait for them.
      if (this.plugin.isSandbox) this.postChore("unloading", () => ["dispose", this.id]);
      else {
        const answer = this.host.tell("dispose", this.id);
        this.plugin.afterDispose?.(this.host, this.id, answer);
      }
    } finally {
      this.#leave();
    }
  }

  get #isThere(): boolean {
    return this.#isPrepared && !this.#conversation.ended;
  }

  /** Yields commands, and gets their answers. */
  *#preparation(isFirst: boolean): Generator<Message, void> {
    if (isFirst) checkVersion(yield ["hello", PROTOCOL_VERSION]);
    yield ["prepare", this.id, ...this.plugin.prepare];
    this.#isPrepared = true;
  }

  #startInBackground(preparation: Generator<Message, void>, scope: Scope, errand: Errand): void {
    const { id } = this;
    const steps = (function* (): Generator<Message, void> {
      yield* preparation;
      yield ["start", id, scope.name];
    })();
    const goOn = (outcome: Answer | Breakdown): Message | undefined => {
      let step;
      try {
        step = steps.next(valueOf(outcome, errand));
      } catch (error) {
        errand.end({ error });
        return undefined;
      }
      if (step.done) errand.end({ result: undefined });
      return step.value ?? undefined;
    };
    this.#attach(scope);
    this.post(() => steps.next().value as Message, errand, goOn);
  }

  #attach(scope: Scope): void {
    const { requests, requestsOf } = this.plugin;
    this.#scope = scope;
    this.host.attach(this.id, scope, { ...requests, ...requestsOf?.(scope) });
  }

  #leave(): void {
    const { members, child } = this.#conversation;
    this.plugin.onLeave?.();
    this.host.detach(this.id);
    members.delete(this);
    if (members.size > 0) return;
    this.#conversation.close();
    if (child.pid !== undefined) this.plugin.cleanUp?.(child.pid);
  }
}

/** Runs a plugin in a child process. Whatever happens there costs only the plugins in it. */
export function prepareInChild(source: PluginSource, plugin: ChildPlugin): PluginInstance {
  return new ChildInstance(source, plugin);
}
