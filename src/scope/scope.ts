// Every rule of the operations, once for all languages.
import * as check from "./arguments.ts";
import { DEFAULT_PRIORITY, type PluginOptions } from "../folder/options.ts";
import { Breakdown, Refusal } from "../base/errors.ts";
import { Guard } from "./guard.ts";
import type { Handler } from "./handler.ts";
import { parseLevel } from "../base/log.ts";
import type { LifecycleRequests, Services } from "./services.ts";
import { MemoryBudget } from "./memory.ts";
import type { Plugin, Version } from "../folder/plugin.ts";
import { type Registration, Registrations } from "./registrations.ts";
import { Runner } from "./runner.ts";
import type { Value } from "../base/values.ts";

/**
 * One plugin's view of the host: the operations, with every check, for all languages. Arguments
 * arrive unchecked. The scope owns what is registered through it and undoes it all on `close`.
 */
export class Scope {
  readonly guard: Guard;
  readonly memory: MemoryBudget;
  readonly #plugin: Plugin;
  readonly #options: PluginOptions;
  readonly #services: Services;
  readonly #requests: LifecycleRequests;
  readonly #registrations = new Registrations();
  readonly #timers = new Map<unknown, Registration>();
  readonly #unloadHandlers: Handler[] = [];
  readonly #runner: Runner;
  readonly #sandboxed: boolean;
  #declaredPriority = DEFAULT_PRIORITY;
  #closed = false;

  constructor(
    plugin: Plugin,
    { options, file }: Omit<Version, "sources">,
    services: Services,
    requests: LifecycleRequests,
  ) {
    this.#plugin = plugin;
    this.#options = options;
    this.#services = services;
    this.#requests = requests;
    this.#sandboxed = file?.kind.sandboxed ?? false;
    this.guard = new Guard(plugin.name, options.timeout, this.fail.bind(this));
    this.#runner = new Runner(plugin, this.guard, services);
    this.memory = new MemoryBudget(options.memory, () => services.store.bytesOf(plugin));
  }

  get name(): string {
    return this.#plugin.name;
  }

  on(event: unknown, handler: unknown, ...options: unknown[]): void {
    this.#assertOpen();
    const pattern = check.name("on", "the event name", event);
    const target = check.handler("on", handler);
    const [given, onceGiven] = check.options("on", ["priority", "once"], options);
    const priority = check.integer(
      "on",
      "the priority",
      given ?? this.#options.priority ?? this.#declaredPriority,
    );
    const once = check.flag("on", "once", onceGiven);
    this.#registrations.assertRoom("on", "handlers");
    const what = `the handler of "${pattern}"`;
    const errors = once ? this.#runner.sharedStreak(what) : this.#runner.streak(what);
    const deliver = (sent: string, payload: Value): void => {
      this.#runner.handle(target, errors, sent, payload);
    };
    // It goes before it runs, so that sending the event again from inside does not run it twice.
    const deliverOnce = (sent: string, payload: Value): void => {
      target.hold();
      this.#registrations.remove(registration);
      deliver(sent, payload);
      if (!this.#closed) target.release();
    };
    const subscription = { pattern, priority, owner: this, deliver: once ? deliverOnce : deliver };
    const unsubscribe = this.#services.bus.subscribe(subscription);
    const undo = (): void => {
      unsubscribe();
      if (!once) errors.flush();
    };
    const registration = this.#registrations.add({
      kind: "handlers",
      handler: target,
      event: pattern,
      undo,
    });
  }

  /** `off(handler)` or `off(event, handler)`. */
  off(first: unknown, second?: unknown): boolean {
    const fromAll = second === undefined || second === null;
    const event = fromAll ? undefined : check.name("off", "the event name", first);
    const matches = this.#registrations
      .of(check.handler("off", fromAll ? first : second))
      .filter((each) => each.event !== undefined && (fromAll || each.event === event));
    for (const registration of matches) this.#registrations.remove(registration);
    return matches.length > 0;
  }

  send(event: unknown, payload?: unknown): boolean {
    this.#assertOpen();
    const name = check.name("send", "the event name", event);
    return this.#services.bus.send(
      this.name,
      name,
      check.value("send", "the payload", payload === undefined ? "" : payload),
    );
  }

  stop(): void {
    this.#services.bus.stop(this);
  }

  provide(name: unknown, handler: unknown): void {
    this.#assertOpen();
    const provided = check.name("provide", "the function's name", name);
    const target = check.handler("provide", handler);
    this.#registrations.assertRoom("provide", "handlers");
    const invoke = this.#runner.call.bind(this.#runner, target, provided);
    const undo = this.#services.functions.provide(provided, { plugin: this.name, invoke });
    this.#registrations.add({ kind: "handlers", handler: target, undo });
  }

  call(name: unknown, ...args: unknown[]): Value {
    this.#assertOpen();
    const provided = check.name("call", "the function's name", name);
    const values = args.map((each, index) =>
      check.value("call", `argument ${index + 1}`, each ?? null),
    );
    return this.#services.functions.call(this.name, provided, values);
  }

  /** The default is left to the plugin's language, where it may be any value. */
  config(key: unknown): string | undefined {
    return this.#options.config.get(check.key("config", key).toLowerCase());
  }

  store(key: unknown, value: unknown): true {
    this.#assertOpen();
    const name = check.key("store", key);
    const stored = check.value("store", "the value", value);
    const { store } = this.#services;
    const owner = this.#sandboxed ? this.#plugin : undefined;
    if (owner && !this.memory.allowsStoring(store.bytesAfter(name, stored, owner))) {
      const breakdown = this.memory.exceeded(false);
      this.fail(breakdown);
      throw new Refusal(`store: ${breakdown.message}`);
    }
    store.set(name, stored, owner);
    return true;
  }

  load(key: unknown): Value | undefined {
    return this.#services.store.get(check.key("load", key));
  }

  has(key: unknown): boolean {
    return this.#services.store.get(check.key("has", key)) !== undefined;
  }

  remove(key: unknown): boolean {
    this.#assertOpen();
    return this.#services.store.delete(check.key("remove", key));
  }

  keys(prefix?: unknown): string[] {
    return this.#services.store.keys(check.text("keys", "the prefix", prefix ?? ""));
  }

  timer(ms: unknown, handler: unknown, repeat?: unknown): number {
    this.#assertOpen();
    const delay = check.amount("timer", "the delay in milliseconds", ms);
    const target = check.handler("timer", handler);
    const repeats = check.flag("timer", "repeat", check.options("timer", ["repeat"], [repeat])[0]);
    this.#registrations.assertRoom("timer", "timers");
    const id = this.#services.nextTimerId();
    const errors = repeats
      ? this.#runner.streak(`timer ${id}`)
      : this.#runner.sharedStreak("a timer");
    const stop = this.#services.timers.start(delay, repeats, () => {
      if (!repeats) this.#timers.delete(id);
      this.#runner.handle(target, errors, "timer", "");
      if (!repeats) this.#registrations.remove(registration);
    });
    const undo = (): void => {
      stop();
      this.#timers.delete(id);
      if (repeats) errors.flush();
    };
    const registration = this.#registrations.add({ kind: "timers", handler: target, undo });
    this.#timers.set(id, registration);
    return id;
  }

  cancel(id: unknown): boolean {
    const registration = this.#timers.get(check.amount("cancel", "the timer id", id));
    if (registration) this.#registrations.remove(registration);
    return registration !== undefined;
  }

  now(): number {
    return this.#services.clock.now();
  }

  /** For adapters that keep time for an event loop. */
  elapsed(): number {
    return this.#services.clock.elapsed();
  }

  /**
   * For adapters: the plugin's own choice for its handlers. The option `priority` comes before it.
   */
  prefer(priority: unknown): void {
    this.#declaredPriority = check.integer("prefer", "the priority", priority);
  }

  /** A level that the host does not know becomes a tag on an INFO line, so the line is not lost. */
  log(level: unknown, message: unknown): void {
    const label = check.text("log", "the level", level);
    const line = check.text("log", "the message", message);
    const known = parseLevel(label);
    this.#services.log.write(known ?? "INFO", this.name, known ? line : `[${label}] ${line}`);
  }

  /** Printed output: one log line for each of its lines. */
  print(level: unknown, output: unknown): void {
    for (const line of check.text("print", "the output", output).split(/\r?\n/)) {
      this.log(level, line);
    }
  }

  manifest(name: unknown, version: unknown): void {
    this.#assertOpen();
    this.#plugin.manifest = {
      name: check.text("manifest", "the name", name),
      version: check.text("manifest", "the version", version),
    };
  }

  dependency(name: unknown, optional?: unknown): boolean {
    this.#assertOpen();
    const reference = check.name("dependency", "the plugin name", name);
    const isOptional = check.flag(
      "dependency",
      "optional",
      check.options("dependency", ["optional"], [optional])[0],
    );
    return this.#requests.depend(this.#plugin, reference, isOptional);
  }

  onUnload(handler: unknown): void {
    this.#assertOpen();
    const target = check.handler("on_unload", handler);
    this.#registrations.assertRoom("on_unload", "handlers");
    this.#registrations.add({ kind: "handlers", handler: target, undo: () => undefined });
    this.#unloadHandlers.push(target);
  }

  loadPlugin(name: unknown): boolean {
    this.#assertOpen();
    const reference = check.name("load_plugin", "the plugin name", name);
    return this.#requests.load(this.#plugin, reference);
  }

  unloadPlugin(name: unknown): boolean {
    this.#assertOpen();
    const reference = check.name("unload_plugin", "the plugin name", name);
    return this.#requests.unload(this.#plugin, reference);
  }

  /** For adapters: logs an error that no caller can catch. `what` failed, as in "a thread". */
  report(what: string, error: unknown): void {
    this.#runner.report(what, error);
  }

  /** For adapters: the plugin cannot go on. It fails as soon as it is off the call stack. */
  fail(error: unknown): void {
    if (error instanceof Breakdown && error.crashed) this.#runner.crashed = true;
    if (!this.#closed) this.#requests.fail(this.#plugin, error);
  }

  /** For the life cycle: runs the `on_unload` functions, the last first, and ends all handlers. */
  takeLeave(): void {
    for (let handler; (handler = this.#unloadHandlers.pop());) this.#runner.cleanUp(handler);
    this.#registrations.clear();
  }

  /** For the life cycle. Afterwards the plugin can still read and log, and change nothing. */
  close(): void {
    this.#closed = true;
    this.#registrations.clear();
    this.#runner.flush();
  }

  #assertOpen(): void {
    if (this.#closed) throw new Refusal(`${this.name} has been unloaded`);
  }
}
