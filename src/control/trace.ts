// `trace`: in the console each step as it happens, and through the socket whole events with times.
import { performance } from "node:perf_hooks";
import { Refusal } from "../base/errors.ts";
import type { Secrets } from "../base/secrets.ts";
import { toJson, type Value } from "../base/values.ts";
import type { Observer, Passage } from "../bus/observers.ts";
import { matches } from "../bus/routes.ts";
import type { Host } from "../host.ts";
import type { Arguments, Command, Feed } from "./command.ts";
import type { Step, Trace } from "./messages.ts";

const PAYLOAD_SHOWN = 80;
const PAYLOAD_READ = 1000;
const INDENT = "|   ";
/** More would cost a busy host much, and nobody could read them. */
const TRACES = { atOnce: 1000, eachSecond: 100 };
const MOST_STEPS = 1000;

function patternIn(args: Arguments): string {
  const pattern = args.name();
  if (/\*./.test(pattern)) {
    throw new Refusal("trace takes one event, or the start of one and then *");
  }
  return pattern;
}

/** Hidden before it is cut, which might leave too little of a secret to know it by. */
function shorten(value: Value | undefined, secrets: Secrets): string {
  if (value === undefined) return "";
  const start = toJson(typeof value === "string" ? value.slice(0, PAYLOAD_READ) : value);
  const json = secrets.hide(start.slice(0, PAYLOAD_READ));
  return json.length > PAYLOAD_SHOWN ? `${json.slice(0, PAYLOAD_SHOWN).toWellFormed()}...` : json;
}

/** Shows the events that match, each indented by how deep it is nested, with its handlers under it. */
function logging({ log }: Host, pattern: string): Observer {
  let depth = 0;
  return (kind, from, name, value) => {
    if (kind !== "send") return undefined;
    const indent = INDENT.repeat(depth++);
    const isShown = matches(pattern, name);
    const say = (text: string): void => {
      if (isShown) log.reply(`trace ${indent}${text}`);
    };
    let last = "";
    if (isShown) say(`${name} ${shorten(value, log.secrets)} from ${from}`);
    return {
      reach(plugin) {
        say(`+ ${(last = plugin)}`);
      },
      end(wasStopped) {
        depth--;
        if (wasStopped) say(`+ stopped by ${last}`);
      },
    };
  };
}

export function consoleTrace(host: Host): Command {
  let stop: (() => void) | undefined;
  return {
    usage: "trace [PATTERN]",
    summary: "show matching events as they flow; by itself, or with off, stop that",
    choices: () => [...host.bus.events(), "off"],
    run(args, answer) {
      const pattern = patternIn(args);
      stop?.();
      stop =
        pattern === "" || pattern === "off"
          ? undefined
          : host.observers.add(logging(host, pattern));
      answer.end({ lines: [stop ? `tracing ${pattern}; trace off ends it` : "tracing is off"] });
    },
  };
}

function linesOf(
  { kind, from, name, value, steps, wasStopped, isCut }: Trace,
  indent = "",
): string[] {
  const head = [kind === "send" ? "" : kind, name, value, `from ${from}`].filter(Boolean).join(" ");
  return [
    indent + head,
    ...steps.flatMap(({ plugin, time, nested }) => [
      `${indent}+ ${plugin} ${time.toFixed(3)} ms`,
      ...nested.flatMap((each) => linesOf(each, indent + INDENT)),
    ]),
    ...(wasStopped ? [`${indent}+ stopped by ${steps.at(-1)?.plugin ?? ""}`] : []),
    ...(isCut ? [`${indent}(only its first ${MOST_STEPS} steps are shown)`] : []),
  ];
}

/** Records each event or call that matches, with all that it sets off. */
class Recorder {
  #outermost: Trace | undefined;
  #running: Step | undefined;
  #room = 0;
  #credit = TRACES.atOnce;
  readonly #timer = setInterval(() => {
    this.#credit = Math.min(this.#credit + TRACES.eachSecond, TRACES.atOnce);
  }, 1000).unref();

  constructor(
    private readonly pattern: string,
    private readonly secrets: Secrets,
    private readonly feed: Feed,
  ) {}

  readonly observe: Observer = (kind, from, name, value) => {
    if (this.#outermost ? !this.#takeRoom() : !this.#admits(name)) return undefined;
    const trace = {
      kind,
      from,
      name,
      value: shorten(value, this.secrets),
      steps: [],
      wasStopped: false,
    };
    this.#running?.nested.push(trace);
    this.#outermost ??= trace;
    return this.#passageOf(trace);
  };

  close(): void {
    clearInterval(this.#timer);
  }

  #admits(name: string): boolean {
    if (!matches(this.pattern, name)) return false;
    this.#room = MOST_STEPS;
    if (this.#credit > 0 && this.feed.hasRoom) return true;
    this.feed.skip();
    return false;
  }

  #takeRoom(): boolean {
    if (this.#room-- > 0) return true;
    if (this.#outermost) this.#outermost.isCut = true;
    return false;
  }

  #passageOf(trace: Trace): Passage {
    const outer = this.#running;
    let step: Step | undefined;
    let since = 0;
    const finishStep = (): void => {
      if (step) step.time = performance.now() - since;
      step = undefined;
    };
    return {
      reach: (plugin) => {
        finishStep();
        if (!this.#takeRoom()) return;
        trace.steps.push((this.#running = step = { plugin, time: 0, nested: [] }));
        since = performance.now();
      },
      end: (wasStopped) => {
        finishStep();
        trace.wasStopped = wasStopped;
        this.#running = outer;
        if (trace !== this.#outermost) return;
        this.#outermost = undefined;
        // One event that sets off a thousand counts for more than one.
        this.#credit -= 1 + ((MOST_STEPS - Math.max(this.#room, 0)) >> 3);
        this.feed.push({ lines: linesOf(trace), value: trace });
      },
    };
  }
}

export function followedTrace({ observers, log }: Host): Command {
  return {
    usage: "trace PATTERN",
    summary: "follow matching events and calls, with each handler's time",
    follow(args, feed) {
      const recorder = new Recorder(patternIn(args), log.secrets, feed);
      const undo = observers.add(recorder.observe);
      return () => {
        undo();
        recorder.close();
      };
    },
  };
}
