// The table of operations. Adapters bind from it, and `npm run stubs` writes the editors' stubs.

export type ParameterType =
  | "text"
  | "number"
  | "integer"
  /** False if left out. Scripts may also give it by name, in a map. */
  | "flag"
  | "level"
  /** Text or data. */
  | "value"
  /** Any value of the plugin's language, which never reaches the host as it is. */
  | "anything"
  /** A function that gets an event's name and payload. */
  | "handler"
  | "function";

export type ResultType =
  | "nothing"
  | "boolean"
  | "integer"
  | "text or nothing"
  | "texts"
  | "value"
  | "value or nothing"
  /** The function that it was given, so that it can serve as a decorator. */
  | "its function";

export interface Signature {
  /** In order. `name?` may be left out, and `...name` takes the rest. */
  readonly takes: Readonly<Record<string, ParameterType>>;
  readonly gives: ResultType;
  readonly help: string;
  /** It is short for `log` at this level. Any other operation is a method of Scope. */
  readonly logsAt?: string;
}

function logging(level: string): Signature & { logsAt: string } {
  const help = `Logs a line at the level ${level}.`;
  return { takes: { "...message": "anything" }, gives: "nothing", help, logsAt: level };
}

/** By their names in JavaScript. Other languages spell them in snake_case. */
export const OPERATIONS = {
  on: {
    takes: { event: "text", handler: "handler", "priority?": "integer", "once?": "flag" },
    gives: "its function",
    help: "Subscribes to an event, or with a trailing `*` to many. Lower priorities run first.",
  },
  off: {
    takes: { "event?": "text", handler: "handler" },
    gives: "boolean",
    help: "Unsubscribes a handler from one event, or from all. True if anything was removed.",
  },
  send: {
    takes: { event: "text", "payload?": "value" },
    gives: "boolean",
    help: "Runs every handler of the event. False if one called `stop()`.",
  },
  stop: {
    takes: {},
    gives: "nothing",
    help: "Inside a handler: the remaining handlers of this event are skipped.",
  },
  provide: {
    takes: { name: "text", fn: "function" },
    gives: "its function",
    help: "Lets any plugin `call` a function.",
  },
  call: {
    takes: { name: "text", "...args": "value" },
    gives: "value",
    help: "The result of a provided function. Its error is raised here.",
  },
  config: {
    takes: { key: "text", "default?": "anything" },
    gives: "text or nothing",
    help: "Text from this plugin's `[Name.config]` section of plugins.ini, or the default.",
  },
  store: {
    takes: { key: "text", value: "value" },
    gives: "boolean",
    help: "Puts text or data into the map that all plugins share.",
  },
  load: {
    takes: { key: "text" },
    gives: "value or nothing",
    help: "The stored value, if there is one.",
  },
  has: { takes: { key: "text" }, gives: "boolean", help: "Whether the key is in the store." },
  remove: {
    takes: { key: "text" },
    gives: "boolean",
    help: "Takes a key out of the store. True if it was there.",
  },
  keys: {
    takes: { "prefix?": "text" },
    gives: "texts",
    help: "The keys of the store that start with the prefix, sorted.",
  },
  timer: {
    takes: { ms: "number", handler: "handler", "repeat?": "flag" },
    gives: "integer",
    help: 'Runs the handler with `("timer", "")` after `ms` milliseconds. Returns an id for `cancel`.',
  },
  cancel: {
    takes: { id: "integer" },
    gives: "boolean",
    help: "Stops one of this plugin's timers. True if it was still pending.",
  },
  now: { takes: {}, gives: "integer", help: "Milliseconds since the epoch, by the host's clock." },
  log: {
    takes: { level: "level", "...message": "anything" },
    gives: "nothing",
    help: "Logs a line.",
  },
  debug: logging("DEBUG"),
  info: logging("INFO"),
  warn: logging("WARN"),
  error: logging("ERROR"),
  manifest: {
    takes: { name: "text", version: "text" },
    gives: "nothing",
    help: "Sets how the plugin shows in `list`.",
  },
  dependency: {
    takes: { name: "text", "optional?": "flag" },
    gives: "boolean",
    help: "Loads that plugin now; true if it is there. A missing required one fails this plugin.",
  },
  onUnload: {
    takes: { fn: "function" },
    gives: "its function",
    help: "Has a function run before this plugin is unloaded.",
  },
  loadPlugin: {
    takes: { name: "text" },
    gives: "boolean",
    help: "Loads a plugin. True if it is loaded afterwards. Lua and JS need `manage = true`.",
  },
  unloadPlugin: {
    takes: { name: "text" },
    gives: "boolean",
    help: "Unloads a plugin. Lua and JS need `manage = true`, except for the plugin itself.",
  },
} as const satisfies Record<string, Signature>;

type Table = typeof OPERATIONS;

/** Those that are methods of Scope. */
export type ScopeOperation = {
  [Name in keyof Table]: Table[Name] extends { logsAt: string } ? never : Name;
}[keyof Table];

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}
