// The map that plugins share, or the plugin's private one.
import type { Value } from "../../base/values.ts";
import * as check from "../arguments.ts";
import type { ScopeState } from "../state.ts";

export function storeOperations(state: ScopeState) {
  const { store, memory } = state;
  return {
    store(key: unknown, value: unknown): true {
      state.assertOpen();
      const name = check.key("store", key);
      const stored = check.value("store", "the value", value);
      if (state.sandboxed && !memory.allowsStoring(store.bytesAfter(name, stored))) {
        throw state.runOutOfMemory("store");
      }
      store.set(name, stored);
      return true;
    },

    load(key: unknown): Value | undefined {
      return store.get(check.key("load", key));
    },

    has(key: unknown): boolean {
      return store.get(check.key("has", key)) !== undefined;
    },

    remove(key: unknown): boolean {
      state.assertOpen();
      return store.delete(check.key("remove", key));
    },

    keys(prefix?: unknown): string[] {
      return store.keys(check.text("keys", "the prefix", prefix ?? ""));
    },
  };
}
