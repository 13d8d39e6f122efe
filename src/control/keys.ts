// Which keys `get` and `set` mean: the shared ones, or a plugin's after `--plugin NAME`.
import { Refusal } from "../base/errors.ts";
import type { Keys } from "../bus/store-parts.ts";
import { hasPrivateKeys } from "../folder/trust.ts";
import type { Host } from "../host.ts";

const WITH_PLUGIN = /^--plugin(?:=|\s+)(?:"([^"]+)"|(\S+))\s+(\S.*)$/s;

/** Also returns the rest of the argument. */
export function chooseKeys(
  { store, roster, lifecycle }: Host,
  argument: string,
): [Pick<Keys, "get" | "set">, string] {
  if (!/^--plugin([\s=]|$)/.test(argument)) return [store, argument];
  const [, quoted, word, rest] = WITH_PLUGIN.exec(argument) ?? [];
  const name = quoted ?? word;
  if (name === undefined || rest === undefined) {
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
  return [store.privateTo(owner), rest];
}
