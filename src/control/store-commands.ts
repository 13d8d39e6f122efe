// The commands that read, write and copy the store.
import path from "node:path";
import { Refusal } from "../base/errors.ts";
import type { Keys } from "../bus/store-parts.ts";
import { hasPrivateKeys } from "../folder/trust.ts";
import type { Host } from "../host.ts";
import * as check from "../scope/arguments.ts";
import { backUp } from "./backup.ts";
import { type Arguments, type Command, itemOf, NOTHING } from "./command.ts";

type ChosenKeys = Pick<Keys, "get" | "set" | "delete" | "keys">;

/** The shared ones, or a plugin's after `--plugin NAME`. */
function chooseKeys(
  { store, roster, lifecycle }: Host,
  args: Arguments,
  needsKey = true,
): ChosenKeys {
  const name = args.plugin();
  if (name === undefined) return store;
  if (needsKey && args.count === 0) {
    throw new Refusal("--plugin takes a plugin's name, and then the key");
  }
  // Keys outlast their plugin. Any other name must be a plugin's, or a slip would go unnoticed.
  const owner = store.privateTo(name).bytes() > 0 ? name : roster.find(name).name;
  const plugin = roster.plugins.find((each) => each.name.toLowerCase() === owner.toLowerCase());
  const running = plugin && lifecycle.runningVersion(plugin);
  if (running && !hasPrivateKeys(running.options)) {
    throw new Refusal(
      `${plugin.name} has storage = shared, and sees no private keys; leave out --plugin`,
    );
  }
  return store.privateTo(owner);
}

export function storeCommands(host: Host): Command[] {
  const choices = (): string[] => host.store.keys("");
  return [
    {
      usage: "keys [--plugin NAME] [PREFIX]",
      summary: "show the keys of the store, or a plugin's private ones",
      run(args, answer) {
        const keys = chooseKeys(host, args, false).keys(args.name());
        answer.end({ lines: keys.length > 0 ? keys : ["there are no such keys"], value: keys });
      },
    },
    {
      usage: "get [--plugin NAME] KEY",
      summary: "show a value",
      choices,
      run(args, answer) {
        const keys = chooseKeys(host, args);
        const key = args.name();
        const value = keys.get(key);
        answer.end(
          value === undefined
            ? { lines: [`${key} is not set`], value: null }
            : itemOf(value, `${key} = `),
        );
      },
    },
    {
      usage: "set [--plugin NAME] KEY TEXT",
      summary: "store a text",
      choices,
      run(args, answer) {
        const keys = chooseKeys(host, args);
        const key = check.key("set", args.word());
        if (args.count === 0) throw new Refusal("the text is missing");
        keys.set(key, check.value("set", "the text", args.rest()));
        answer.end(NOTHING);
      },
    },
    {
      usage: "remove [--plugin NAME] KEY",
      summary: "take a key out",
      choices,
      run(args, answer) {
        const keys = chooseKeys(host, args);
        const key = args.name();
        const wasThere = keys.delete(key);
        answer.end({
          lines: [`${key} ${wasThere ? "is removed" : "is not set"}`],
          value: wasThere,
        });
      },
    },
    {
      usage: "backup FILE",
      summary: "write a copy of the whole store, which a host can open",
      run(args, answer) {
        const file = path.resolve(args.cwd, args.name());
        const keys = backUp(host.store, file);
        answer.end({
          lines: [`${file} has ${keys} ${keys === 1 ? "key" : "keys"}`],
          value: { file, keys },
        });
      },
    },
  ];
}
