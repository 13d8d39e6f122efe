// The Lua files that one plugin can reach.
import path from "node:path";
import type { Adapter, PluginSource } from "../../src/adapter.ts";

export interface Chunk {
  /** The file, as messages show it. */
  readonly name: string;
  readonly code: string;
}

export class LuaModules {
  constructor(
    private readonly adapter: Adapter,
    private readonly source: PluginSource,
  ) {}

  read(file: string): Chunk {
    // A `#!` line becomes empty, so that line numbers stay right.
    return {
      name: this.source.folder.display(file),
      code: this.source.sources.text(file).replace(/^#.*/, ""),
    };
  }

  /** For `require`: beside the plugin, then in plugins/lua, then in plugins. */
  find(name: string): Chunk {
    const { file, folder, sources } = this.source;
    const isPath = /[/\\]/.test(name);
    const relative = isPath ? name.replace(/\.lua$/, "") : name.replaceAll(".", "/");
    const bases = new Set([
      path.dirname(file),
      ...sources.linkedHome,
      folder.scriptFolder(this.adapter),
      folder.plugins,
    ]);
    const candidates = [...bases].flatMap((base) =>
      [`${relative}.lua`, `${relative}/init.lua`].map((each) => path.resolve(base, each)),
    );
    const found = sources.findImport(this.adapter, candidates);
    if (found !== undefined) return this.read(found);
    if (sources.confinement) throw new Error(`module '${name}' not found; ${sources.confinement}`);
    const places = [...bases].map((base) => `${folder.display(base)}/`).join(", ");
    throw new Error(
      `module '${name}' not found in ${places}; the sandbox has only Lua files under plugins/`,
    );
  }
}
