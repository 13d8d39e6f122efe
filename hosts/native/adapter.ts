import type { Adapter, PluginInstance } from "../../src/adapter.ts";
import type { Prototype } from "../../src/config/options.ts";
import { Library } from "./library.ts";
import { EXPORTS, NativePlugin } from "./plugin.ts";
import { bind } from "./prototypes.ts";

const SUFFIX = /\.(so|dll|dylib)$/i;
const VERSIONED = /\.so(\.\d+)+$/i;

function platformSuffixes(): string[] {
  if (process.platform === "win32") return [".dll"];
  return process.platform === "darwin" ? [".dylib", ".so"] : [".so"];
}

/** A library may be a plugin, have functions listed in plugins.ini, or both. */
function createInstance(library: Library, prototypes: readonly Prototype[]): PluginInstance {
  const functions = prototypes.map(
    (prototype) => [prototype.name, bind(library, prototype)] as const,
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

export const nativeAdapter: Adapter = {
  language: "native",
  extensions: [".so", ".dll", ".dylib"],
  sandboxed: false,

  /** `physics.dll`, `physics.so` and `physics` all mean this platform's library. */
  spellings(name) {
    if (VERSIONED.test(name)) return [name];
    const stem = name.replace(SUFFIX, "");
    const stems = [stem, `lib${stem}`];
    if (process.platform === "win32") stems.push(stem.replace(/^lib/, ""));
    const names = platformSuffixes().flatMap((suffix) => stems.map((each) => each + suffix));
    return [...new Set(SUFFIX.test(name) ? [...names, name] : names)];
  },

  prepare({ file, sources, options }) {
    const library = new Library(file, sources.bytes(file));
    try {
      return createInstance(library, options.functions);
    } catch (error) {
      library.close();
      throw error;
    }
  },
};
