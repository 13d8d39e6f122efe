// What programs see of plugbus. Every name here is a promise, and none refers to the code behind
// it.

/** Text, or data. */
export type Value =
  | string
  | number
  | boolean
  | null
  | readonly Value[]
  | { readonly [key: string]: Value | undefined };

export type Handler<Payload = Value> = (name: string, payload: Payload) => unknown;

export type Level = "DEBUG" | "INFO" | "WARN" | "ERROR";

export interface LogRecord {
  /** Milliseconds since the epoch, by the host's clock. */
  readonly time: number;
  readonly level: Level;
  readonly plugin: string;
  readonly message: string;
}

/** The operations of the manual, as a JavaScript plugin has them. */
export interface Operations {
  on<Payload = Value>(
    event: string,
    handler: Handler<Payload>,
    options?: { priority?: number; once?: boolean },
  ): Handler<Payload>;
  off(handler: Handler<never>): boolean;
  off(event: string, handler: Handler<never>): boolean;
  send(event: string, payload?: Value | object): boolean;
  stop(): void;
  provide<Provided extends (...args: never[]) => unknown>(name: string, fn: Provided): Provided;
  call(name: string, ...args: (Value | object)[]): Value;
  config(key: string, fallback?: string): string | undefined;
  store(key: string, value: Value | object): boolean;
  load(key: string): Value | undefined;
  has(key: string): boolean;
  remove(key: string): boolean;
  keys(prefix?: string): string[];
  timer(ms: number, handler: Handler<"">, repeat?: boolean | { repeat?: boolean }): number;
  cancel(id: number): boolean;
  now(): number;
  log(level: Level, ...message: unknown[]): void;
  debug(...message: unknown[]): void;
  info(...message: unknown[]): void;
  warn(...message: unknown[]): void;
  error(...message: unknown[]): void;
  manifest(name: string, version: string): void;
  dependency(name: string, optional?: boolean | { optional?: boolean }): boolean;
  onUnload<Cleanup extends () => unknown>(fn: Cleanup): Cleanup;
  loadPlugin(name: string): boolean;
  unloadPlugin(name: string): boolean;
}

export interface PluginStatus {
  readonly name: string;
  readonly state: "idle" | "loading" | "running" | "unloading" | "unloaded" | "failed";
  /** Why it failed. */
  readonly failure?: string;
}

export interface Host extends Omit<Operations, "config" | "manifest" | "dependency"> {
  /** Loads the plugins and sends `ready`, for a host that was made with `start: false`. */
  start(): void;
  /** True if the plugin's latest version runs afterwards, or will once it has returned. */
  reloadPlugin(name: string): boolean;
  plugins(): PluginStatus[];
  /** Sends `shutdown` and unloads everything. Afterwards nothing keeps the process alive. */
  close(): Promise<void>;
}

/**
 * The options of plugins.ini that both the host and a plugin have. Numbers are milliseconds or
 * megabytes.
 */
interface SharedSettings {
  timeout?: number | string;
  memory?: number | string;
  isolation?: "none" | "process";
  restart?: number;
  engine?: "fengari" | "wasmoon";
  python?: string;
}

export interface HostSettings extends SharedSettings {
  tick?: number | string;
  store?: string;
  watch?: boolean;
}

export interface PluginSettings extends SharedSettings {
  /** A path under plugins/. */
  file: string;
  enabled?: boolean;
  manage?: boolean;
  requires?: readonly string[];
  priority?: number;
  config?: Readonly<Record<string, string>>;
  functions?: Readonly<Record<string, string>>;
}

/** A language of the program's own. Its plugins are trusted code, which no timeout can stop. */
export interface Adapter {
  /** Also the folder under plugins/ whose files load by themselves. */
  readonly language: string;
  /** With the dot. */
  readonly extensions: readonly string[];
  /** Compiles a file, without side effects. What it throws leaves the running version alone. */
  prepare(file: { readonly path: string; readonly text: string }): {
    start(api: Operations): void;
    dispose?(): void;
  };
}

export interface ManualClock {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Runs every timer, tick and sleep that falls due on the way, in order, and then returns. */
  advance(milliseconds: number): void;
}

export interface HostOptions {
  /** The host folder; the working directory by default. */
  folder?: string | URL;
  /** With this or `plugins`, plugins.ini is not read. It stands for `[HOST]`. */
  settings?: HostSettings;
  /**
   * It stands for `[PLUGINS]` and the plugins' sections: each is a path under plugins/, or its
   * settings.
   */
  plugins?: Readonly<Record<string, string | PluginSettings>>;
  /** False loads only the plugins that are listed or asked for, and not the languages' folders. */
  discover?: boolean;
  /** By default, lines go to standard error. */
  log?: (record: LogRecord) => void;
  level?: Level;
  clock?: ManualClock;
  adapters?: readonly Adapter[];
  /** False leaves time to subscribe before the plugins load. Call `start()` then. */
  start?: boolean;
}
