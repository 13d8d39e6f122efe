// What a plugin may ask for, in plain sentences, and whether a new version asks for more.
import { names } from "../folder/option-types.ts";
import type { HostOptions } from "../folder/options.ts";
import type { SharedPlugin } from "./ledger.ts";

const unlimited = (value: string): string => (Number.parseFloat(value) === 0 ? "any time" : value);
const orNone = (list: string): string => list || "only its own";

/** A package can set no other option: not `python`, `group` or `enabled`. */
const SENTENCES: Readonly<Record<string, (value: string) => string>> = {
  command: (value) => `It runs this command on its file: ${value}`,
  trusted: (value) => `It asks for trusted = ${value}.`,
  manage: (value) => `It ${value === "true" ? "may" : "may not"} load and unload other plugins.`,
  net: (value) =>
    `It may reach these hosts over the network: ${value || "none"}` +
    (names.parse(value)?.includes("*") ? " (* is any public host)" : ""),
  hears: (value) => `It may hear these events: ${orNone(value)}`,
  sends: (value) => `It may send these events: ${orNone(value)}`,
  calls: (value) => `It may call these functions and hooks: ${orNone(value)}`,
  provides: (value) => `It may provide these functions and hooks: ${orNone(value)}`,
  storage: (value) =>
    value === "shared"
      ? "It may read and change all of the shared store."
      : "It keeps its keys in a private store.",
  requires: (value) => `It needs these plugins, which load first: ${value}`,
  isolation: () => "It runs in a process of its own.",
  timeout: (value) => `It may take ${unlimited(value)} for each handler (timeout).`,
  deadline: (value) => `It may take ${unlimited(value)} to answer a call (deadline).`,
  memory: (value) => `It may use ${value}${/\d$/.test(value) ? "MB" : ""} of memory.`,
  restart: (value) => `It is restarted up to ${value} times after a crash.`,
  priority: (value) => `Its handlers have the priority ${value}.`,
  engine: (value) => `It runs on the Lua engine ${value}.`,
  encoding: (value) => `Its files have the encoding ${value}.`,
};

const LISTS = ["net", "hears", "sends", "calls", "provides", "requires"];
const HARMLESS = ["engine", "encoding"];
/** Whatever was there before, these values give the plugin no more. */
const STRICTEST: Readonly<Record<string, string>> = {
  trusted: "false",
  manage: "false",
  storage: "private",
  isolation: "process",
};
/** Without the others, a default applies that may be wider. */
const SAFE_TO_DROP = ["net", "manage", "requires", "priority"];

export function mayAskFor(option: string): boolean {
  return Object.hasOwn(SENTENCES, option);
}

export function isTrustedCode({ language }: SharedPlugin): boolean {
  return language !== "lua" && language !== "js";
}

/** How plugins.ini will have it, whoever wrote the line. */
export interface Standing {
  readonly trusted: boolean;
  /** The options that the user has decided on. Undefined for a line that was deleted. */
  readonly own: ReadonlyMap<string, string | undefined>;
  readonly hasOwnConfig: boolean;
}

function reach(plugin: SharedPlugin, { trusted }: Standing): string {
  if (isTrustedCode(plugin)) {
    return "It is trusted code: it can do whatever you can on this machine, with your files, the network and other programs.";
  }
  return trusted
    ? "It runs in a sandbox, but without trusted = false: unless an option narrows it, it may hear and send every event, call and provide every function, and read and change all of the store."
    : "It runs in a sandbox with trusted = false: it has only its own names and files, and what follows.";
}

/** What it gets from [HOST] without asking. */
function inherited(plugin: SharedPlugin, standing: Standing, host: HostOptions): string[] {
  if (isTrustedCode(plugin)) return [];
  return (["net", "hears", "sends", "calls", "provides", "storage"] as const)
    .filter((option) => host[option]?.length)
    .filter((option) => !(option in plugin.options) && !standing.own.has(option))
    .map((option) => `It gets the option ${option} from [HOST].`);
}

export function describeAsks(
  plugin: SharedPlugin,
  standing: Standing,
  host: HostOptions,
): string[] {
  const { options, config, requirements } = plugin;
  const asked = Object.entries(SENTENCES).flatMap(([option, sentence]) => {
    const value = options[option];
    const isSaid = option === "trusted" && value === String(standing.trusted);
    return value === undefined || isSaid ? [] : [sentence(value)];
  });
  const own = [...standing.own].map(([option, value]) =>
    value === undefined
      ? `You have taken ${option} out of plugins.ini, and it stays out.`
      : `Your own ${option} = ${value} in plugins.ini stays, and counts.`,
  );
  return [
    reach(plugin, standing),
    ...asked,
    ...requirements.map((line) => `It has pip install this into the host's venv: ${line}`),
    ...Object.entries(config).map(([key, value]) =>
      value === ""
        ? `It comes with the setting ${key}, for you to fill in under [${plugin.plugin}.config].`
        : `It comes with the setting ${key} = ${value}`,
    ),
    ...inherited(plugin, standing, host),
    ...own,
    ...(standing.hasOwnConfig ? [`It can read what you wrote in [${plugin.plugin}.config].`] : []),
  ];
}

function isWider(option: string, before: string | undefined, now: string | undefined): boolean {
  if (before === now || HARMLESS.includes(option)) return false;
  if (now === undefined) return !SAFE_TO_DROP.includes(option);
  if (STRICTEST[option] === now) return false;
  if (before === undefined || !LISTS.includes(option)) return true;
  const granted = names.parse(before) ?? [];
  return names.parse(now)?.some((each) => !granted.includes(each)) ?? true;
}

/** What a new version asks for beyond the old one. In doubt, a change counts. */
export function whatIsMore(before: SharedPlugin, now: SharedPlugin): string[] {
  const wider = Object.keys(SENTENCES).filter((each) =>
    isWider(each, before.options[each], now.options[each]),
  );
  return [
    ...(before.language === now.language ? [] : [`${now.language} in place of ${before.language}`]),
    ...now.requirements.filter((line) => !before.requirements.includes(line)),
    ...wider.map((option) => {
      const [was, is] = [before.options[option], now.options[option]];
      if (is === undefined) return `no longer ${option} = ${was ?? ""}`;
      return `${option} = ${is}${was === undefined ? "" : ` (was ${was})`}`;
    }),
  ];
}

/** For the question before an update. */
export function describeChange(before: SharedPlugin, now: SharedPlugin): string[] {
  const more = whatIsMore(before, now);
  const isPrivate = ({ options: { storage, trusted } }: SharedPlugin): boolean =>
    storage === undefined ? trusted === "false" : storage === "private";
  return [
    ...(more.length > 0 ? [`New since ${before.version}: ${more.join("; ")}`] : []),
    ...(isPrivate(before) === isPrivate(now)
      ? []
      : ["It changes between private and shared keys, and will not see those that it has stored."]),
  ];
}
