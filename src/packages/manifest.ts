// Reads the `plugbus` field of a package, and believes none of it.
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import { isObject } from "../base/values.ts";
import { type PluginKind, takes } from "../folder/kind.ts";
import { boolean, type OptionType } from "../folder/option-types.ts";
import { PLUGIN_OPTIONS } from "../folder/options.ts";
import { mainOf, packageJsonIn } from "../folder/package-main.ts";
import { mayAskFor } from "./asks.ts";
import type { SharedPlugin, Texts } from "./ledger.ts";
import { assertPluginName } from "./names.ts";
import { requirementsIn } from "./requirements.ts";
import { assertPlainValue, printable } from "./text.ts";

const MAX_KEYS = 100;

export type Manifest = Pick<
  SharedPlugin,
  "plugin" | "version" | "language" | "options" | "config" | "requirements"
>;

function textOf(what: string, value: unknown): string {
  if (Array.isArray(value) && value.every((each) => typeof each === "string")) {
    return value.join(", ");
  }
  if (["string", "number", "boolean"].includes(typeof value)) return String(value);
  throw new Refusal(`${what} must be text, a number, true, false or a list of texts`);
}

function readTexts(field: string, given: unknown = {}): Texts {
  if (!isObject(given)) throw new Refusal(`${field} must be a map`);
  const pairs = Object.entries(given);
  if (pairs.length > MAX_KEYS) throw new Refusal(`${field} has more than ${MAX_KEYS} keys`);
  return Object.fromEntries(
    pairs.map(([key, value]) => {
      // Every object has a `constructor`, which would pass for a value.
      if (!/^\w[\w.-]{0,99}$/.test(key) || key.toLowerCase() in Object.prototype) {
        throw new Refusal(`${field} cannot have the key "${key}"; use letters, digits, _, . and -`);
      }
      const text = textOf(`${field}.${key}`, value);
      assertPlainValue(`${field}.${key}`, text);
      return [key.toLowerCase(), text];
    }),
  );
}

/** Switches come out as `true` or `false`, and the words of an option in lower case. */
function checkedOption(name: string, text: string): string {
  if (!mayAskFor(name)) {
    throw new Refusal(
      name in PLUGIN_OPTIONS
        ? `a package may not set the option ${name}, which is for the host's owner to decide`
        : `it asks for the option "${name}", which this plugbus does not have for a plugin`,
    );
  }
  const type: OptionType<unknown> = PLUGIN_OPTIONS[name as keyof typeof PLUGIN_OPTIONS];
  const value = type.parse(text);
  if (value === undefined) throw new Refusal(`${name} must be ${type.expected}, not "${text}"`);
  if (name === "isolation" && value === "none") {
    throw new Refusal("a package may ask for isolation = process, but may not turn it off");
  }
  if (type === boolean) return JSON.stringify(value);
  return typeof value === "string" ? value.toLowerCase() : text;
}

function kindOf(main: string, options: Texts, kinds: readonly PluginKind[]): PluginKind {
  const kind = kinds.findLast((each) =>
    options.command === undefined ? takes(each, main) : each.runsCommands,
  );
  if (kind) return kind;
  const endings = kinds.flatMap(({ extensions }) => extensions).join(", ");
  throw new Refusal(`plugbus.main "${path.basename(main)}" is no plugin file (${endings})`);
}

export function readManifest(directory: string, kinds: readonly PluginKind[]): Manifest {
  const { plugbus, version } = packageJsonIn(directory) ?? {};
  if (!isObject(plugbus)) {
    throw new Refusal('it is no plugin, as its package.json has no "plugbus" field');
  }
  if (typeof plugbus.name !== "string") throw new Refusal("plugbus.name is missing");
  assertPluginName(plugbus.name);
  const options = Object.fromEntries(
    Object.entries(readTexts("plugbus.options", plugbus.options)).map(([name, text]) => [
      name,
      checkedOption(name, text),
    ]),
  );
  const { language, scripts, sandboxed } = kindOf(mainOf(directory) ?? "", options, kinds);
  // What the user agrees to on one platform must hold on the others.
  const builds = isObject(plugbus.main) ? Object.values(plugbus.main).map(String) : [];
  if (builds.some((each) => scripts ?? kindOf(each, options, kinds).scripts)) {
    throw new Refusal("plugbus.main may be a map only for native libraries");
  }
  if (!sandboxed && options.trusted === "false") {
    throw new Refusal(`trusted = false is for Lua and JS, and this is a ${language} plugin`);
  }
  const config = readTexts("plugbus.config", plugbus.config);
  if ("trusted" in config) {
    throw new Refusal(
      "trusted in plugbus.config would only look like the option; move it to plugbus.options",
    );
  }
  return {
    plugin: plugbus.name,
    version: typeof version === "string" ? printable(version.slice(0, 100)) : "0.0.0",
    language,
    options,
    config,
    // For any other language they would be a way to put code into the host.
    requirements: language === "python" ? requirementsIn(directory) : [],
  };
}
