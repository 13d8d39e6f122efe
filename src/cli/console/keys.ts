// Which keys `get` and `set` mean: the shared ones, or a plugin's after `--plugin NAME`.
import { Refusal } from "../../base/errors.ts";
import type { Keys } from "../../bus/store-parts.ts";
import type { Host } from "../../host.ts";

/** Also returns the rest of the argument. */
export function chooseKeys(
  { store, roster }: Host,
  argument: string,
): [Pick<Keys, "get" | "set">, string] {
  if (!/^--plugin(\s|$)/.test(argument)) return [store, argument];
  const [, quoted, word, rest] = /^--plugin\s+(?:"([^"]+)"|(\S+))\s+(\S.*)$/s.exec(argument) ?? [];
  const name = quoted ?? word;
  if (name === undefined || rest === undefined) {
    throw new Refusal("--plugin takes a plugin's name, and then the key");
  }
  // Keys outlast their plugin. Any other name must be a plugin's, or a slip would go unnoticed.
  const keys = store.privateTo(name);
  return [keys.bytes() > 0 ? keys : store.privateTo(roster.find(name).name), rest];
}
