// The turns that the host and one child take. The child obeys one command at a time, and a further
// one only while it waits for the reply to a request. The host may block on a command, or not.
import { performance } from "node:perf_hooks";
import { setImmediate } from "node:timers";
import { Breakdown, formatDuration, LONGEST_TIMEOUT, meter, timeLimit } from "../../src/adapter.ts";
import type { Answer, Message, Request } from "../shared/json-engine.ts";
import type { Reply } from "../shared/operation-server.ts";
import { Agenda } from "./agenda.ts";
import { Alarm } from "./alarm.ts";
import { Child, type Listener } from "./child.ts";
import { Command, type Member } from "./command.ts";
import { FairShare } from "./fair-share.ts";
import { keepsItsPlace, stillQueued } from "./overtaking.ts";
import { type Manners, Overtime } from "./overtime.ts";
import { Nonsense, readMessage, WAKE } from "./protocol.ts";
import type { Launch } from "./supervisor.ts";

/** Twice the depth of sends and calls, since a function may have a `within` inside it. */
const DEEPEST = 64;

export interface ChildKind extends Launch, Manners {
  /** It has no threads that could ask for a turn, and nothing to do as it ends. */
  readonly isSandbox: boolean;
}

export class Conversation {
  readonly child: Child;
  readonly members = new Set<Member>();
  /** Set once the child is gone, or has been given up. */
  ended: Breakdown | undefined;
  /** Those that have been sent and not answered, each inside the one before. */
  readonly #open: Command[] = [];
  readonly #agenda = new Agenda();
  readonly #alarm = new Alarm(this.#onAlarm.bind(this));
  readonly #overtime: Overtime;
  readonly #share = new FairShare();
  /** While the host blocks on this child: until when it will, for a plugin that is not trusted. */
  #blocksUntil: number | undefined;
  #blockedFor = 0;
  #isWorking = false;
  #threadsWantTurn = false;
  #hasServedThreads = false;

  constructor(
    private readonly kind: ChildKind,
    onOutput: Listener["onOutput"],
  ) {
    this.child = new Child(kind, { onOutput, onNews: this.#work });
    this.#overtime = new Overtime(this.child, kind);
  }

  /** Blocks, as if the child's code ran on our own stack. Throws a Breakdown if the child is gone. */
  tell(member: Member, message: Message): Answer {
    const { name, options } = member.source;
    // Outside a handler the child can hang too, so every wait is on the clock.
    if (meter.plugin !== name) {
      const limit = timeLimit(options.timeout, true);
      return meter.during(name, "its process", limit, () => this.tell(member, message));
    }
    const { mark } = this.#agenda;
    this.settle(member);
    // Inside another command the queue cannot go on, and a call there is a part of that command.
    if (this.#open.length === 0 && keepsItsPlace(member, message)) {
      if (this.#agenda.hasBeforeFor(member, mark)) return stillQueued(member);
    }
    const command = new Command(member, () => message);
    this.#block(member, meter.remaining(), () => {
      if (!this.ended) this.#send(command);
      this.#pump(() => command.outcome !== undefined);
    });
    const outcome = command.outcome ?? this.ended;
    if (outcome instanceof Breakdown) throw outcome;
    return outcome as Answer;
  }

  /** Does not block. The command has an errand. */
  post(command: Command): void {
    this.#agenda.add(command);
    if (this.#isWorking || this.#blocksUntil !== undefined) return;
    // An errand must not end before this returns, and one that is not wanted would.
    if (this.ended || this.#open.length > 0 || this.#agenda.size > 1 || command.errand?.isUrgent) {
      this.#workSoon();
    } else {
      this.#isWorking = true;
      this.#advance();
      this.#isWorking = false;
      this.#watch();
    }
  }

  /**
   * Blocks until the child listens, and has done what is in the queue now. After the plugin's timeout
   * the rest of the queue has to wait. False if there was nothing to wait for.
   */
  settle(member: Member): boolean {
    const isRunning = (): boolean => this.#open.at(-1)?.state === "running";
    const { mark } = this.#agenda;
    const canAdvance = (): boolean => {
      const top = this.#open.at(-1);
      if (top) return top.state === "held" && (top.reply !== undefined || this.#agenda.hasUrgent);
      return this.#agenda.hasUrgent || this.#agenda.hasBefore(mark);
    };
    if (!isRunning() && !canAdvance()) return false;
    const { name, options } = member.source;
    const limit = timeLimit(options.timeout);
    const until = performance.now() + limit;
    const work = (): void => {
      do {
        this.#pump(() => !isRunning());
      } while (canAdvance() && performance.now() < until && this.#advance());
    };
    const longest = limit + Math.max(limit, this.#open.at(-1)?.remaining ?? 0);
    meter.during(name, "its queue", Infinity, this.#block.bind(this, member, longest, work));
    return true;
  }

  /** After its last member has gone. */
  close(): void {
    const wasWell = !this.ended;
    this.#end("it has been unloaded");
    if (this.kind.isSandbox) this.child.abandon();
    else {
      if (wasWell) this.child.send(JSON.stringify(["quit"]));
      this.child.finish(wasWell);
    }
  }

  #block(member: Member, limit: number, work: () => void): void {
    const outer = this.#blocksUntil;
    // Its own clock stands still for what it sets off, and that may be itself, again and again.
    const longest = member.source.options.trusted ? Infinity : 2 * limit + this.kind.grace;
    this.#blocksUntil = Math.min(outer ?? Infinity, performance.now() + longest);
    try {
      work();
    } finally {
      this.#blocksUntil = outer;
      const hasMore = this.#open.length + this.#agenda.size > 0;
      if (
        outer === undefined &&
        (hasMore || this.child.lines.length > 0 || this.#threadsWantTurn)
      ) {
        this.#workSoon();
      }
      if (outer === undefined) this.child.keepsAlive = hasMore;
    }
  }

  #pump(isDone: () => boolean): void {
    const { child } = this;
    while (!this.ended && !isDone()) {
      const top = this.#open.at(-1) as Command;
      const began = performance.now();
      const allowed = (this.#blocksUntil ?? Infinity) - began;
      if (allowed <= 0) this.#timeOut(top);
      else if (child.lines.length > 0 || child.ending !== undefined) this.#hearNext();
      else {
        const patience = this.#overtime.patience(top.remaining);
        child.receive(Math.min(patience, allowed));
        if (top.errand) this.#blockedFor += performance.now() - began;
        if (patience === 0 && child.lines.length === 0) this.#timeOut(top);
      }
    }
  }

  readonly #workSoon = (): void => {
    queueMicrotask(this.#work);
  };

  /** From the event loop: does all that can be done without waiting. */
  readonly #work = (): void => {
    if (this.#isWorking || this.#blocksUntil !== undefined) return;
    this.#isWorking = true;
    try {
      while ((this.child.lines.length === 0 || this.#share.pause === 0) && this.#hearNext());
      if (this.#threadsWantTurn && this.#open.length === 0) this.#serveThreads();
      this.#advance();
    } finally {
      this.#isWorking = false;
    }
    this.#watch();
  };

  /** Sees that we look again when the running command's time is up, or the child's pause. */
  #watch(): void {
    const { child } = this;
    const top = this.#open.at(-1);
    child.keepsAlive = top !== undefined;
    if (this.ended || (top?.state !== "running" && child.lines.length === 0)) return;
    const delay =
      top && child.lines.length === 0 ? this.#overtime.patience(top.remaining) : this.#share.pause;
    this.#alarm.ringWithin(delay);
  }

  #onAlarm(): void {
    const top = this.#open.at(-1);
    if (top?.state === "running" && this.#overtime.patience(top.remaining) === 0) {
      // The host may have been too busy to hear it.
      setImmediate(() => {
        const isSilent = this.#open.at(-1) === top && this.child.lines.length === 0;
        if (isSilent && this.#overtime.patience(top.remaining) === 0) this.#timeOut(top);
        this.#work();
      });
    } else this.#work();
  }

  /** Gives the child its next command, or a reply that was held. False if there is none for now. */
  #advance(): boolean {
    for (;;) {
      const top = this.#open.at(-1);
      if (top && top.state !== "held") return false;
      if (top?.reply !== undefined) {
        this.#reply(top, top.reply);
        return true;
      }
      const next = this.#agenda.next(top !== undefined);
      if (!next) return false;
      if (!next.errand?.begin()) continue;
      const obstacle = this.ended ?? (this.#open.length < DEEPEST ? undefined : TOO_DEEP);
      if (obstacle) next.onEnd?.(obstacle);
      else {
        this.#send(next);
        return true;
      }
    }
  }

  #send(command: Command, message = command.compose()): void {
    this.#open.push(command);
    this.#reply(command, JSON.stringify(message));
  }

  #reply(command: Command, line: string): void {
    command.reply = undefined;
    command.run();
    this.#blockedFor = 0;
    this.child.send(line);
  }

  /** Takes one line, or the news of the child's end. False if there is neither. */
  #hearNext(): boolean {
    const { lines, ending } = this.child;
    const line = this.ended ? undefined : lines.shift();
    if (line === undefined) {
      if (ending !== undefined) this.#end(`it crashed: its process ${ending}`);
      return false;
    }
    try {
      if (line === WAKE && !this.kind.isSandbox) this.#threadsWantTurn = true;
      else this.#hear(line);
    } catch (error) {
      if (!(error instanceof Nonsense)) throw error;
      this.#kill(`its process ${error.message}`);
    }
    return true;
  }

  #hear(line: string): void {
    const command = this.#open.at(-1);
    if (command?.state !== "running") throw new Nonsense("spoke out of turn");
    const isCharged = !command.member.source.options.trusted && this.#blocksUntil === undefined;
    const began = isCharged ? performance.now() : 0;
    command.pause(this.#blockedFor);
    const message = readMessage(line);
    if (Array.isArray(message)) this.#serve(command, message);
    if (isCharged) this.#share.spend(began);
    if (Array.isArray(message)) return;
    this.#open.pop();
    command.outcome = message;
    const next = command.onEnd?.(message);
    if (next) this.#send(command, next);
  }

  #serve(command: Command, request: Request): void {
    const { member, errand } = command;
    if (request[0] !== member.id) throw new Nonsense("spoke for another plugin");
    const lineOf = (reply: Reply): string => {
      const left = Math.min(Math.floor(command.remaining), LONGEST_TIMEOUT);
      return JSON.stringify({ ...reply, left, kept: member.kept });
    };
    const later = (reply: Reply): void => {
      command.reply = lineOf(reply);
      this.#workSoon();
    };
    const mayHold = errand !== undefined && this.#blocksUntil === undefined;
    const serve = (): Reply | undefined => member.host.serve(request, mayHold ? later : undefined);
    const reply = errand ? errand.serve(serve) : serve();
    if (this.ended) return;
    if (reply) this.#reply(command, lineOf(reply));
    else command.state = "held";
  }

  /** Once in each turn of the event loop, or busy threads would keep the host from all else. */
  #serveThreads(): void {
    if (this.#hasServedThreads) return;
    this.#hasServedThreads = true;
    setImmediate(() => {
      this.#hasServedThreads = false;
      if (this.#threadsWantTurn) this.#work();
    });
    this.#threadsWantTurn = false;
    try {
      for (const { host } of this.members) if (!this.ended) host.wake();
    } catch (error) {
      // The crash has been reported.
      if (error !== this.ended) throw error;
    }
  }

  #timeOut({ member, description }: Command): void {
    const { name, options } = member.source;
    const who = this.members.size > 1 ? name : "it";
    const limit = `the option timeout is ${formatDuration(options.timeout)}`;
    this.#kill(
      `${who} timed out in ${description} (${limit}), so its process was ended by SIGKILL`,
    );
  }

  #kill(reason: string): void {
    this.child.signal("SIGKILL");
    this.#end(reason);
  }

  #end(reason: string): void {
    if (this.ended) return;
    const ended = (this.ended = new Breakdown(reason, true));
    this.#alarm.cancel();
    const open = this.#open.splice(0).reverse();
    for (const member of [...this.members]) member.onCrash(ended);
    for (const command of open) command.onEnd?.(ended);
    this.#advance();
  }
}

const TOO_DEEP = { failure: { message: `calls nest past the depth limit of ${DEEPEST / 2}` } };
