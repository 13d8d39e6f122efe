// The private keys of a plugin, for the program.
import type { Store } from "../bus/store.ts";
import * as check from "../scope/arguments.ts";
import { fromHost, toHost } from "./functions.ts";
import type { PluginStore, Value } from "./types.ts";

export function storeOf(store: Store, name: string, assertOpen: () => void): PluginStore {
  const keys = store.privateTo(check.key("storeOf", check.name("storeOf", "the name", name)));
  return {
    store(key, value) {
      assertOpen();
      keys.set(check.key("store", key), check.value("store", "the value", toHost(value)));
      return true;
    },
    load: (key) => fromHost(keys.get(check.key("load", key))) as Value | undefined,
    has: (key) => keys.get(check.key("has", key)) !== undefined,
    remove(key) {
      assertOpen();
      return keys.delete(check.key("remove", key));
    },
    keys: (prefix) => keys.keys(check.text("keys", "the prefix", prefix ?? "")),
  };
}
