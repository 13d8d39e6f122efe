// Makes a plugin instance of a library in this process.
import type { PluginInstance, Prototype } from "../../src/adapter.ts";
import { Library } from "./library.ts";
import { EXPORTS, NativePlugin } from "./plugin.ts";
import type { NativeScope } from "./session.ts";
import { bindPrototype } from "./prototypes.ts";

export interface LibraryInstance extends PluginInstance {
  start(scope: NativeScope): void;
  stop(): Promise<void> | undefined;
}

/** A library may be a plugin, have functions listed in plugins.ini, or both. */
function createInstance(library: Library, prototypes: readonly Prototype[]): LibraryInstance {
  const functions = prototypes.map(
    (prototype) => [prototype.name, bindPrototype(library, prototype)] as const,
  );
  const isPlain =
    functions.length > 0 && EXPORTS.every((name) => library.symbol(name) === undefined);
  const plugin = isPlain ? undefined : new NativePlugin(library);
  return {
    start(scope) {
      plugin?.start(scope);
      for (const [name, handler] of functions) scope.provide(`${scope.name}.${name}`, handler);
    },
    stop: () => plugin?.stop(),
    dispose() {
      if (plugin) plugin.dispose();
      else library.close();
    },
  };
}

/** Maps a library into this process. */
export function prepareLibrary(
  file: string,
  bytes: Buffer,
  prototypes: readonly Prototype[],
  isDebugged: boolean,
): LibraryInstance {
  const library = new Library(file, bytes, isDebugged);
  try {
    return createInstance(library, prototypes);
  } catch (error) {
    library.close();
    throw error;
  }
}
